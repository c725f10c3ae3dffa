import type { Attachment } from '../../../shared-kernel/records';
import type { Timers } from '../runtime/timers';

const SWEEP_MS = 30_000;

/**
 * The attachment rows in memory, owned by the Catalog. A row stays while it is held, and for 30 to 60 seconds after it
 * was last read or let go. That leaves a caller who has just read a row the time to use it or to hold it.
 */
export class RowCache {
  private readonly rows = new Map<string, Attachment>();
  private readonly holds = new Map<string, number>();
  /** Used since the last sweep, and in the period before it. */
  private recent = new Set<string>();
  private stale = new Set<string>();
  private sweeping = false;

  constructor(private readonly timers: Timers) {}

  get(id: string): Attachment | undefined {
    return this.rows.get(id);
  }

  set(row: Attachment): void {
    this.rows.set(row.id, row);
    this.touch(row.id);
  }

  /** Gives the way to let go, which is to be called once. */
  hold(ids: readonly string[]): () => void {
    for (const id of ids) this.holds.set(id, (this.holds.get(id) ?? 0) + 1);
    return () => {
      for (const id of ids) {
        const left = (this.holds.get(id) ?? 0) - 1;
        if (left > 0) this.holds.set(id, left);
        else this.holds.delete(id);
        this.touch(id);
      }
    };
  }

  /** Removes rows whether or not they are held. */
  remove(matches: (row: Attachment) => boolean): void {
    for (const row of this.rows.values()) if (matches(row)) this.rows.delete(row.id);
  }

  private touch(id: string): void {
    this.recent.add(id);
    if (!this.sweeping) this.sweepLater();
  }

  private sweepLater(): void {
    this.sweeping = true;
    this.timers.after(SWEEP_MS, () => {
      for (const id of this.stale) if (!this.recent.has(id) && !this.holds.has(id)) this.rows.delete(id);
      this.stale = this.recent;
      this.recent = new Set();
      this.sweeping = false;
      if (this.stale.size > 0) this.sweepLater();
    });
  }
}
