import { useEffect, useLayoutEffect, type ReactNode } from 'react';
import { isShareLink } from '../../../shared-kernel/description/description-text';
import { FirstRun } from '../first-run/first-run';
import { useEarlyLink } from '../first-run/use-early-link';
import { LinkPage } from '../share-links/link-page';
import { useFerry } from './ferry-context';
import { NamesProvider } from './people';
import { useLive } from './use-observable';
import { Workspace } from './workspace';

export function App(): ReactNode {
  const { settings$ } = useFerry();
  const { displayName, theme } = useLive(settings$);
  const firstRun = displayName === '';
  const early = useEarlyLink(firstRun);

  useLayoutEffect(() => document.documentElement.setAttribute('data-theme', theme), [theme]);

  useEffect(() => {
    // A file dropped where nothing takes it would replace the page.
    const refuse = (event: DragEvent): void => {
      if (event.defaultPrevented || !event.dataTransfer?.types.includes('Files')) return;
      event.preventDefault();
      event.dataTransfer.dropEffect = 'none';
    };
    const listening = new AbortController();
    window.addEventListener('dragover', refuse, listening);
    window.addEventListener('drop', refuse, listening);
    return () => listening.abort();
  }, []);

  if (firstRun && early && isShareLink(early.link)) return <LinkPage link={early.link} />;
  if (firstRun) return <FirstRun opened={early} />;
  return (
    <NamesProvider>
      <Workspace opened={early} />
    </NamesProvider>
  );
}
