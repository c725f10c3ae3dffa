import { useEffect, useEffectEvent } from 'react';
import type { ShellEvent } from '../../shell/shell';
import { useShell } from './ferry-context';
import { commandFor } from './shortcuts';

/** The shell's events, and in a browser the keyboard shortcuts as if they came from a menu. */
export function useShellEvents(listener: (event: ShellEvent) => void): void {
  const shell = useShell();
  const handle = useEffectEvent(listener);

  useEffect(() => {
    const subscription = shell.events$.subscribe((event) => handle(event));
    const onKeyDown = (event: KeyboardEvent): void => {
      // Autofill sends key events that have no key.
      const command = event.key ? commandFor(event) : undefined;
      if (!command) return;
      event.preventDefault();
      event.stopPropagation();
      handle({ type: 'command', command });
    };
    if (shell.kind === 'browser') window.addEventListener('keydown', onKeyDown, true);
    return () => {
      subscription.unsubscribe();
      window.removeEventListener('keydown', onKeyDown, true);
    };
  }, [shell]);
}
