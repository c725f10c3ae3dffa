import type { KeyboardEvent } from 'react';

/** Up and Down move from message to message, so that Tab need not pass through them all. */
export function moveAmongMessages(event: KeyboardEvent<HTMLElement>): void {
  const { key, target, currentTarget: log } = event;
  const by = key === 'ArrowUp' ? -1 : key === 'ArrowDown' ? 1 : 0;
  // Events from menus bubble through React to here, and a player has its own use for the arrows.
  const ours = target instanceof HTMLElement && log.contains(target) && !(target instanceof HTMLMediaElement);
  if (!by || !ours || event.altKey || event.defaultPrevented) return;
  event.preventDefault();

  const messages = [...log.querySelectorAll('article')];
  const current = target.closest('article');
  const { bottom } = log.getBoundingClientRect();
  const next = current
    ? messages[messages.indexOf(current) + by]
    : messages.findLast((message) => message.getBoundingClientRect().top < bottom);
  next?.focus({ preventScroll: true });
  next?.scrollIntoView({ block: 'nearest' });
}
