import { catchError, defer, distinctUntilChanged, exhaustMap, filter, map, merge, NEVER, of } from 'rxjs';
import { takeWhile, timer, type Observable } from 'rxjs';
import { storedFileOf } from '../../../shared-kernel/files/attachment-path';
import type { PeerId } from '../../../shared-kernel/ids';
import type { InventoryRows } from '../../../shared-kernel/ipc/inventory-contract';
import type { Attachment } from '../../../shared-kernel/records';
import type { LocalFiles } from '../attachment/local-files';
import type { FileStore } from '../attachment/ports';
import type { Timers } from '../runtime/timers';

const POLL_MS = 2000;

interface GrowthOptions {
  me: PeerId;
  records: Pick<InventoryRows, 'get-revisions'>;
  store: Pick<FileStore, 'sourceSize'>;
  files: Pick<LocalFiles, 'completed$'>;
  timers: Timers;
}

/** By how many bytes a sent file has grown where it was picked; 0 once an update has been sent. */
export function watchGrowth(
  file: Attachment,
  { me, records, store, files, timers }: GrowthOptions,
): Observable<number> {
  const { sourceSize } = store;
  if (!sourceSize || file.uploaderPeerId !== me || file.state !== 'complete') return NEVER;
  // Undefined once there is nothing more to watch for.
  const growth = async (): Promise<number | undefined> => {
    const size = await sourceSize({ file: storedFileOf(file) });
    if (size === undefined || size <= file.size) return size && 0;
    const revisions = await records['get-revisions']({ id: file.id });
    return revisions.some(({ uploaderPeerId }) => uploaderPeerId === me) ? undefined : size - file.size;
  };
  const updated$ = files.completed$.pipe(filter(({ continues }) => continues === file.id));
  return merge(timer(0, POLL_MS, timers), updated$).pipe(
    exhaustMap(() => defer(growth).pipe(catchError(() => of(0)))),
    takeWhile((bytes) => bytes !== undefined, true),
    map((bytes) => bytes ?? 0),
    distinctUntilChanged(),
  );
}
