import { filter, Observable } from 'rxjs';
import { randomHex } from '../../../shared-kernel/ids';
import type { RelayEngine, TaskProgress } from './engine/engine-contract';

/** One of the engine's long calls, as its progress. Unsubscribing cancels it. */
export function runTask(engine: RelayEngine, call: (task: string) => Promise<void>): Observable<TaskProgress> {
  return new Observable((subscriber) => {
    const task = randomHex(8);
    let running = true;
    subscriber.add(
      engine.events$.pipe(filter((event) => event.task === task)).subscribe((event) => subscriber.next(event)),
    );
    call(task)
      .finally(() => (running = false))
      .then(
        () => subscriber.complete(),
        (error: unknown) => subscriber.error(error),
      );
    return () => void (running && engine.api.cancel({ task }).catch(() => undefined));
  });
}
