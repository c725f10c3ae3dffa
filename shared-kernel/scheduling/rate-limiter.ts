import { systemClock, type Clock } from './clock';

/** How much unused allowance is kept. Timers in a hidden page fire only once a second, and must not lose any. */
const BURST_MS = 1000;

/** Shares a rate among those who ask, in the order that they ask. */
export class RateLimiter {
  /** When all that has been granted so far will have been paid for. */
  private paidAt = -Infinity;

  /** `rate` is in bytes a second; 0 is no limit. */
  constructor(
    readonly rate: () => number,
    private readonly clock: Pick<Clock, 'elapsed' | 'after'> = systemClock,
  ) {}

  get limited(): boolean {
    return this.rate() > 0;
  }

  /** Takes `bytes` of allowance, and gives the milliseconds to wait before using it. */
  reserve(bytes: number): number {
    const rate = this.rate();
    const now = this.clock.elapsed();
    const start = Math.max(this.paidAt, now - BURST_MS);
    this.paidAt = rate > 0 ? start + (bytes / rate) * 1000 : -Infinity;
    return rate > 0 ? Math.max(0, start - now) : 0;
  }

  /** Takes `bytes` of allowance, and resolves when it may be used. */
  async wait(bytes: number): Promise<void> {
    const waitMs = this.reserve(bytes);
    if (waitMs > 0) await new Promise<void>((resolve) => this.clock.after(waitMs, resolve));
  }

  /** Gives back allowance that was not used. */
  refund(bytes: number): void {
    const rate = this.rate();
    if (rate > 0) this.paidAt -= (bytes / rate) * 1000;
  }
}
