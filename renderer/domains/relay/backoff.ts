import { timer, type Subscription } from 'rxjs';
import type { Timers } from '../runtime/timers';

const FIRST_WAIT_MS = 1000;
const LONGEST_WAIT_MS = 60_000;

/** Retries by key, with a wait that doubles until the key is cleared. */
export class Backoff {
  private readonly waits = new Map<string, { ms: number; timer: Subscription }>();

  constructor(private readonly timers: Timers) {}

  isWaiting(key: string): boolean {
    return this.waits.get(key)?.timer.closed === false;
  }

  later(key: string, retry: () => void): void {
    if (this.isWaiting(key)) return;
    const ms = Math.min(LONGEST_WAIT_MS, 2 * (this.waits.get(key)?.ms ?? FIRST_WAIT_MS / 2));
    this.waits.set(key, { ms, timer: timer(ms, this.timers).subscribe({ complete: () => queueMicrotask(retry) }) });
  }

  clear(key: string): void {
    this.waits.get(key)?.timer.unsubscribe();
    this.waits.delete(key);
  }
}
