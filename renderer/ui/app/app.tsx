import { useEffect, useLayoutEffect, useState, type ReactNode } from 'react';
import { FirstRun } from '../first-run/first-run';
import { useFerry } from './ferry-context';
import { NamesProvider } from './people';
import { useLive } from './use-observable';
import { Workspace } from './workspace';

export function App(): ReactNode {
  const { settings$, shell } = useFerry();
  const { displayName, theme } = useLive(settings$);
  const [earlyInvite, setEarlyInvite] = useState<string>();
  const firstRun = displayName === '';

  useLayoutEffect(() => document.documentElement.setAttribute('data-theme', theme), [theme]);

  useEffect(() => {
    if (!firstRun) return;
    const subscription = shell.events$.subscribe((event) => {
      if (event.type === 'invite') setEarlyInvite(event.link);
    });
    return () => subscription.unsubscribe();
  }, [shell, firstRun]);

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

  if (firstRun) return <FirstRun invite={earlyInvite} />;
  return (
    <NamesProvider>
      <Workspace invite={earlyInvite} />
    </NamesProvider>
  );
}
