import type { Timers } from '../runtime/timers';

/** Some tens of milliseconds of work. */
const ITEMS_PER_TURN = 1000;

/**
 * Does long lists of work a slice at a time, in the order given, so that a folder of 100,000 files does not freeze the
 * page. With nothing waiting, the first slice is done at once. It lives as long as whoever made it.
 */
export class Backlog {
  private readonly waiting: (() => void)[] = [];

  constructor(private readonly timers: Timers) {}

  add<Item>(items: readonly Item[], work: (slice: Item[]) => void): void {
    const wasIdle = this.waiting.length === 0;
    if (wasIdle && items.length <= ITEMS_PER_TURN) return work([...items]);
    for (let at = 0; at < items.length; at += ITEMS_PER_TURN)
      this.waiting.push(() => work(items.slice(at, at + ITEMS_PER_TURN)));
    if (wasIdle) this.takeTurn();
  }

  private takeTurn(): void {
    try {
      this.waiting[0]?.();
    } finally {
      this.waiting.shift();
      if (this.waiting.length > 0) this.timers.after(0, () => this.takeTurn());
    }
  }
}
