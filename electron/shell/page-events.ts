import { Subject, type Observable } from 'rxjs';
import type { DesktopEvent } from '../../shared-kernel/ipc/shell-contract';

const MAX_WAITING = 16;

/** Events for the page. They wait while it is loading or has crashed. The shell owns one for the life of the window. */
export class PageEvents {
  private waiting: DesktopEvent[] = [];
  private listener?: Subject<DesktopEvent>;

  send(event: DesktopEvent): void {
    if (this.listener?.observed) this.listener.next(event);
    else this.waiting = [...this.waiting, event].slice(-MAX_WAITING);
  }

  /** For one load of the page, which gets nothing until it calls `listen`. */
  connect(): { events$: Observable<DesktopEvent>; listen(): void } {
    const events$ = new Subject<DesktopEvent>();
    this.listener = undefined;
    return {
      events$,
      listen: () => {
        this.listener = events$;
        for (const event of this.waiting.splice(0)) this.send(event);
      },
    };
  }
}
