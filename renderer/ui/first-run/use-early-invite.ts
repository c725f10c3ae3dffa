import { useEffect, useState } from 'react';
import { useFerry } from '../app/ferry-context';

const KEY = 'ferry/1/early-invite';

/** An invite that came before the person had a name. A browser has cleared it from the address, so a reload needs a copy. */
export function useEarlyInvite(firstRun: boolean): string | undefined {
  const { shell } = useFerry();
  const [invite, setInvite] = useState(() => sessionStorage.getItem(KEY) ?? undefined);

  useEffect(() => {
    if (!firstRun) return sessionStorage.removeItem(KEY);
    const subscription = shell.events$.subscribe((event) => {
      if (event.type !== 'invite') return;
      if (shell.kind === 'browser') sessionStorage.setItem(KEY, event.link);
      setInvite(event.link);
    });
    return () => subscription.unsubscribe();
  }, [shell, firstRun]);

  return invite;
}
