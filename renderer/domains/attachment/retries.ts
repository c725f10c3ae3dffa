import { NEVER, retry, timer, type MonoTypeOperatorFunction } from 'rxjs';
import { errorKind } from '../../../shared-kernel/errors/ferry-error';
import { SerialQueue } from '../../../shared-kernel/scheduling/serial-queue';
import type { Log } from '../runtime/log';
import type { Timers } from '../runtime/timers';

const FIRST_WAIT_MS = 1000;
const LONGEST_WAIT_MS = 60_000;

export interface RetryOptions {
  timers: Timers;
  log: Log;
}

function waitAfter(failures: number): number {
  return Math.min(LONGEST_WAIT_MS, FIRST_WAIT_MS * 2 ** (failures - 1));
}

/** Subscribes again after each failure, until the peer stops. The first is logged as `failure`, with its cause. */
export function retried<T>(failure: string, { timers, log }: RetryOptions): MonoTypeOperatorFunction<T> {
  return retry({
    delay(error: unknown, failures) {
      if (errorKind(error) === 'closed') return NEVER;
      if (failures === 1) log(failure, error);
      return timer(waitAfter(failures), timers);
    },
  });
}

/**
 * Work that catches up with changes in memory, such as saving them. Requests that come during a run share the next one,
 * and a run that fails is repeated until it succeeds. It lives as long as whoever made it.
 */
export class RetriedTask {
  private readonly turns = new SerialQueue();
  private due = false;
  private failures = 0;
  private cancelWait: (() => void) | undefined;

  constructor(
    private readonly failure: string,
    private readonly options: RetryOptions,
    private readonly work: () => Promise<void>,
  ) {}

  request(): void {
    if (this.due) return;
    this.due = true;
    void this.flush();
  }

  /** Resolves once all that was requested has been tried. It never rejects, and needs no timer. */
  flush(): Promise<void> {
    return this.turns.run('work', async () => {
      if (!this.due) return;
      this.due = false;
      this.cancelWait?.();
      try {
        await this.work();
        this.failures = 0;
      } catch (error) {
        this.due = true;
        if (++this.failures === 1 && errorKind(error) !== 'closed') this.options.log(this.failure, error);
        this.cancelWait = this.options.timers.after(waitAfter(this.failures), () => void this.flush());
      }
    });
  }
}
