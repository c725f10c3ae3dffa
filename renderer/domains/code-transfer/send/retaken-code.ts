import { BehaviorSubject, Subject } from 'rxjs';
import { MAX_REDIAL_MS, REDIAL_MS } from '../../../../shared-kernel/dgdtp/limits';
import type { Timers } from '../../runtime/timers';
import type { Channel, Listener } from '../ports';

/**
 * The code of a transfer from an earlier run. The server may be away, or still hold the code for that run's socket, so
 * it is asked for until it is had. `Sending` owns it.
 */
export class RetakenCode implements Listener {
  readonly channels$ = new Subject<Channel>();
  readonly online$ = new BehaviorSubject(false);
  private listener?: Listener;
  private cancelWait?: () => void;
  private closed = false;

  constructor(
    private readonly listen: () => Promise<Listener>,
    private readonly timers: Timers,
  ) {
    this.take(REDIAL_MS);
  }

  refresh(): void {
    this.listener?.refresh();
  }

  close(): void {
    this.closed = true;
    this.cancelWait?.();
    this.listener?.close();
  }

  private take(waitMs: number): void {
    this.listen().then(
      (listener) => {
        if (this.closed) return listener.close();
        this.listener = listener;
        listener.channels$.subscribe((channel) => this.channels$.next(channel));
        listener.online$.subscribe((online) => this.online$.next(online));
      },
      () => {
        if (this.closed) return;
        this.cancelWait = this.timers.after(waitMs, () => this.take(Math.min(MAX_REDIAL_MS, 2 * waitMs)));
      },
    );
  }
}
