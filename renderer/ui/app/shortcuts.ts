import type { ShellCommand } from '../../shell/shell';

const WITH_CONTROL = new Map<string, ShellCommand>([
  ['n', 'new-room'],
  ['j', 'join-room'],
  ['f', 'search'],
  ['k', 'search'],
  [',', 'settings'],
  ['u', 'attach'],
]);

/** For a browser, which has no native menu to carry the shortcuts. */
export function commandFor(event: KeyboardEvent): ShellCommand | undefined {
  const control = event.ctrlKey || event.metaKey;
  const key = event.key.toLowerCase();
  if (event.altKey) {
    if (control || event.shiftKey) return undefined;
    return key === 'arrowdown' ? 'next' : key === 'arrowup' ? 'previous' : undefined;
  }
  if (!control) return undefined;
  if (event.shiftKey) return key === 't' ? 'transfers' : undefined;
  return WITH_CONTROL.get(key);
}
