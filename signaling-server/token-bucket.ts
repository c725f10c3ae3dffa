/** Allows `perSecond` on average, and `burstSeconds` worth of that at once. Times are monotonic milliseconds. */
export class TokenBucket {
  private spent = 0;
  private spentAt = 0;

  constructor(
    private readonly perSecond: number,
    private readonly burstSeconds: number,
  ) {}

  take(cost: number, now: number): boolean {
    const spent = this.owed(now) + cost;
    if (spent > this.perSecond * this.burstSeconds) return false;
    this.spent = spent;
    this.spentAt = now;
    return true;
  }

  isFull(now: number): boolean {
    return this.owed(now) === 0;
  }

  private owed(now: number): number {
    return Math.max(0, this.spent - ((now - this.spentAt) * this.perSecond) / 1000);
  }
}
