import { useCallback, useEffect, useRef, useState } from 'react';

const NEAR_PX = 48;

interface Sticking {
  atBottom: boolean;
  /** Goes to the bottom, and stays there until the person scrolls up. */
  stick: () => void;
  /** Call when the content's height has changed. */
  follow: () => void;
  /** Call when every message is drawn: a list that has no need to scroll is at its bottom, wherever it opened. */
  stickIfFitting: () => void;
}

/**
 * Keeps the newest message in view while things arrive, grow or shrink. Only a scroll upward lets go: the distance
 * from the bottom can't tell that from a tall message that has just come in.
 */
export function useStickToBottom(scroller: HTMLElement | undefined, initially: boolean, enabled: boolean): Sticking {
  const [atBottom, setAtBottom] = useState(initially);
  const stuck = useRef(initially);

  const follow = useCallback(() => {
    if (stuck.current && enabled) scroller?.scrollTo({ top: scroller.scrollHeight });
  }, [scroller, enabled]);

  const stick = useCallback(() => {
    stuck.current = true;
    setAtBottom(true);
    follow();
  }, [follow]);

  const stickIfFitting = useCallback(() => {
    if (scroller && enabled && scroller.scrollHeight - scroller.clientHeight < NEAR_PX) stick();
  }, [scroller, enabled, stick]);

  useEffect(() => {
    if (!scroller) return;
    let last = { top: scroller.scrollTop, range: scroller.scrollHeight - scroller.clientHeight };
    const measure = (): void => {
      const now = { top: scroller.scrollTop, range: scroller.scrollHeight - scroller.clientHeight };
      if (now.range - now.top < NEAR_PX) stuck.current = enabled;
      // When the range shrinks, the position falls with it though nobody scrolled.
      else if (last.top - now.top > Math.max(0, last.range - now.range)) stuck.current = false;
      last = now;
      setAtBottom(stuck.current);
    };
    const resizes = new ResizeObserver(follow);
    resizes.observe(scroller);
    scroller.addEventListener('scroll', measure, { passive: true });
    return () => {
      resizes.disconnect();
      scroller.removeEventListener('scroll', measure);
    };
  }, [scroller, follow, enabled]);

  return { atBottom, stick, follow, stickIfFitting };
}
