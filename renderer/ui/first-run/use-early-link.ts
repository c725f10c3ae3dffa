import { useEffect, useState } from 'react';
import { openedLink, type OpenedLink } from '../../../shared-kernel/addresses/opened-link';
import { useShell } from '../app/ferry-context';

const KEY = 'ferry/1/early-link';

/** A link that came before the person had a name. A browser has cleared it from the address, so a reload needs a copy. */
export function useEarlyLink(firstRun: boolean): OpenedLink | undefined {
  const shell = useShell();
  const [link, setLink] = useState(() => sessionStorage.getItem(KEY) ?? undefined);

  useEffect(() => {
    if (!firstRun) return sessionStorage.removeItem(KEY);
    const subscription = shell.events$.subscribe((event) => {
      if (!('link' in event)) return;
      if (shell.kind === 'browser') sessionStorage.setItem(KEY, event.link);
      setLink(event.link);
    });
    return () => subscription.unsubscribe();
  }, [shell, firstRun]);

  return link === undefined ? undefined : openedLink(link);
}
