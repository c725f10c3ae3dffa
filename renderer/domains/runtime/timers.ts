import { Subscription, type SchedulerAction, type SchedulerLike } from 'rxjs';
import type { Clock } from '../../../shared-kernel/scheduling/clock';

type Work<T> = (this: SchedulerAction<T>, state?: T) => void;

/** What RxJS schedules: work that may schedule itself again, as `interval` does. */
class Action<T> extends Subscription implements SchedulerAction<T> {
  private cancel: (() => void) | undefined;

  constructor(
    private readonly clock: Clock,
    private readonly work: Work<T>,
  ) {
    super(() => this.cancel?.());
  }

  schedule(state?: T, delay = 0): Subscription {
    this.cancel?.();
    if (this.closed) return this;
    this.cancel = this.clock.after(delay, () => {
      this.cancel = undefined;
      this.work(state);
      if (!this.cancel) this.unsubscribe();
    });
    return this;
  }
}

/**
 * The domains' only source of time, and the scheduler for their RxJS operators. `startFerry` owns it, and stops it
 * when the peer stops: every timer is then cancelled, and no new one fires.
 */
export class Timers implements Clock, SchedulerLike {
  private readonly pending = new Set<() => void>();
  private stopped = false;

  constructor(private readonly clock: Clock) {}

  now(): number {
    return this.clock.now();
  }

  elapsed(): number {
    return this.clock.elapsed();
  }

  after(ms: number, task: () => void): () => void {
    if (this.stopped) return () => undefined;
    const cancel = (): void => {
      if (this.pending.delete(cancel)) cancelTimer();
    };
    const cancelTimer = this.clock.after(ms, () => {
      this.pending.delete(cancel);
      task();
    });
    this.pending.add(cancel);
    return cancel;
  }

  schedule<T>(work: Work<T>, delay = 0, state?: T): Subscription {
    return new Action(this, work).schedule(state, delay);
  }

  stop(): void {
    this.stopped = true;
    for (const cancel of this.pending) cancel();
  }
}
