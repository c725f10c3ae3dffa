import { BehaviorSubject } from 'rxjs';
import { problemOf } from '../../../shared-kernel/errors/ferry-error';
import type { Problem } from '../../../shared-kernel/errors/problem';
import type { Clock } from '../../../shared-kernel/scheduling/clock';
import type { Log } from '../runtime/log';

const FIRST_RETRY_MS = 5000;
const LAST_RETRY_MS = 10 * 60_000;

/**
 * Background work that runs once at a time. If it fails, it says why, and tries again after ever longer waits.
 * Whoever made it stops it.
 */
export class Chore {
  /** Why the last run failed. */
  readonly problem$ = new BehaviorSubject<Problem | undefined>(undefined);
  private running: Promise<void> | undefined;
  private again = false;
  private stopped = false;
  private next: { at: number; cancel(): void } | undefined;
  private retryMs = FIRST_RETRY_MS;

  constructor(
    private readonly options: { timers: Clock; log: Log },
    private readonly failure: string,
    private readonly work: () => Promise<void>,
  ) {}

  /** Has it run within `ms`. */
  within(ms: number): void {
    const { timers } = this.options;
    const at = timers.elapsed() + ms;
    if (this.stopped || (this.next && this.next.at <= at)) return;
    this.next?.cancel();
    this.next = { at, cancel: timers.after(ms, () => void this.run()) };
  }

  /** Resolves when a run that began after this call has ended, well or not. */
  run(): Promise<void> {
    this.next?.cancel();
    this.next = undefined;
    this.again = true;
    return (this.running ??= Promise.resolve().then(() => this.drain()));
  }

  stop(): Promise<void> {
    this.stopped = true;
    this.next?.cancel();
    return this.running ?? Promise.resolve();
  }

  private async drain(): Promise<void> {
    while (this.again && !this.stopped) {
      this.again = false;
      try {
        await this.work();
        this.retryMs = FIRST_RETRY_MS;
        if (this.problem$.value) this.problem$.next(undefined);
      } catch (error) {
        if (this.stopped) break;
        if (!this.problem$.value) this.options.log(this.failure, error);
        this.problem$.next(problemOf(error));
        this.again = false;
        this.within(this.retryMs);
        this.retryMs = Math.min(2 * this.retryMs, LAST_RETRY_MS);
      }
    }
    this.running = undefined;
  }
}
