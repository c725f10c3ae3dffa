import { BehaviorSubject, defer, filter, map, share } from 'rxjs';
import { startWith, Subject, switchMap, throttleTime, type Observable } from 'rxjs';
import type { Records } from '../../../shared-kernel/ipc/records-contract';
import type { Attachment } from '../../../shared-kernel/records';
import type { Log } from '../runtime/log';
import type { Timers } from '../runtime/timers';
import type { Catalog } from './catalog';
import { isMoving, summarize, type FileView, type Progress, type TransferView } from './file-view';

/** However many files change, the interface hears of it no oftener than this. */
const REFRESH_MS = 250;
const KEPT_MESSAGES = 100;

export interface FileViewsOptions {
  catalog: Catalog;
  records: Records;
  progress(file: Attachment): Progress;
  timers: Timers;
  log: Log;
}

interface Tracked {
  setName?: string;
  files: readonly Attachment[];
  /** Of its files, those that have been on the move. */
  moved: Set<string>;
  rows: TransferView[];
}

function isOver(transfer: Progress): boolean {
  return !isMoving(transfer) && !['paused', 'not-found', 'disk-full'].includes(transfer.status);
}

/** What the interface sees of files. A view keeps its identity until its file changes, so only that card redraws. */
export class FileViews {
  readonly transfers$ = new BehaviorSubject<readonly TransferView[]>([]);
  private readonly views = new Map<string, FileView>();
  private readonly tracked = new Map<string, Tracked>();
  private readonly touches$ = new Subject<void>();
  private readonly listChanged$ = new Subject<string>();
  private readonly refreshes$: Observable<ReadonlySet<string>>;
  /** Messages and conversations with a file that has changed. */
  private dirty = new Set<string>();

  constructor(private readonly options: FileViewsOptions) {
    this.refreshes$ = this.touches$.pipe(
      throttleTime(REFRESH_MS, options.timers, { leading: true, trailing: true }),
      // The leading refresh waits for the other changes of the same step.
      switchMap(() => Promise.resolve()),
      map(() => {
        const { dirty } = this;
        this.dirty = new Set();
        return dirty;
      }),
      share(),
    );
    this.refreshes$.subscribe((dirty) => this.refreshTransfers(dirty));
  }

  /** Its progress has changed. */
  touch(file: Attachment): void {
    this.track(file);
    this.redraw(file);
  }

  /** It has changed in some way that is no transfer. */
  redraw(file: Attachment): void {
    this.views.delete(file.id);
    this.refresh(file);
  }

  /** Files have been added to a conversation, or removed from it. */
  listChanged(conversationId: string, removed: readonly Attachment[] = []): void {
    for (const file of removed) {
      this.views.delete(file.id);
      this.tracked.delete(file.messageId);
      this.refresh(file);
    }
    this.listChanged$.next(conversationId);
  }

  watch(id: string, load: () => Promise<readonly Attachment[]>): Observable<readonly FileView[]> {
    return this.listChanged$.pipe(
      filter((changed) => changed === id),
      startWith(id),
      switchMap(() => defer(load)),
      switchMap((files) =>
        this.refreshes$.pipe(
          filter((dirty) => dirty.has(id)),
          startWith(undefined),
          map(() => this.viewsOf(files)),
        ),
      ),
    );
  }

  private refresh({ messageId, conversationId }: Attachment): void {
    this.dirty.add(messageId).add(conversationId);
    this.touches$.next();
  }

  private viewsOf(files: readonly Attachment[]): FileView[] {
    return files.flatMap(({ id }) => {
      const attachment = this.options.catalog.current(id);
      if (!attachment) return [];
      const view = this.views.get(id) ?? { attachment, ...this.options.progress(attachment) };
      this.views.set(id, view);
      return [view];
    });
  }

  private track(file: Attachment): void {
    const { catalog, records, log } = this.options;
    const known = this.tracked.get(file.messageId);
    if (known) return void known.moved.add(file.id);
    const tracked: Tracked = { files: [], moved: new Set([file.id]), rows: [] };
    this.tracked.set(file.messageId, tracked);
    Promise.all([records['get-messages-by-id']({ ids: [file.messageId] }), catalog.ofMessage(file.messageId)]).then(
      ([[message], files]) => {
        Object.assign(tracked, { files, setName: message?.set && (message.set.name ?? `${message.set.count} files`) });
        this.refresh(file);
      },
      (error: unknown) => log('Could not read a transfer', error),
    );
  }

  private rowsOf({ setName, files, moved }: Tracked): TransferView[] {
    const groups = setName === undefined ? files.filter(({ id }) => moved.has(id)).map((file) => [file]) : [files];
    return groups.flatMap((group) => {
      const views = this.viewsOf(group);
      if (!views[0]) return [];
      const { id, messageId, conversationId, name } = views[0].attachment;
      return [{ ...summarize(views), key: id, messageId, conversationId, name: setName ?? name, files: group }];
    });
  }

  private refreshTransfers(dirty: ReadonlySet<string>): void {
    for (const [messageId, tracked] of this.tracked) {
      if (dirty.has(messageId)) tracked.rows = this.rowsOf(tracked);
      else if (this.tracked.size > KEPT_MESSAGES && tracked.rows.length > 0 && tracked.rows.every(isOver))
        this.tracked.delete(messageId);
    }
    this.transfers$.next([...this.tracked.values()].reverse().flatMap(({ rows }) => rows));
  }
}
