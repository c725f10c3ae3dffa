import type { Timers } from '../runtime/timers';

const FIRST_WAIT_MS = 1000;
/** The longest wait for a relay that someone else named. */
export const PATIENT_WAIT_MS = 10 * 60_000;

/** Retries by key, with a wait that doubles until the key is cleared. */
export class Backoff {
  /** `cancel` is set while the wait lasts. */
  private readonly waits = new Map<string, { ms: number; cancel?: () => void }>();

  constructor(
    private readonly timers: Timers,
    private readonly longestMs = 60_000,
  ) {}

  isWaiting(key: string): boolean {
    return this.waits.get(key)?.cancel !== undefined;
  }

  later(key: string, retry: () => void): void {
    if (this.isWaiting(key)) return;
    const ms = Math.min(this.longestMs, 2 * (this.waits.get(key)?.ms ?? FIRST_WAIT_MS / 2));
    const cancel = this.timers.after(ms, () => {
      this.waits.set(key, { ms });
      retry();
    });
    this.waits.set(key, { ms, cancel });
  }

  clear(key: string): void {
    this.waits.get(key)?.cancel?.();
    this.waits.delete(key);
  }
}
