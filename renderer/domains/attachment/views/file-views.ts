import {
  defer,
  filter,
  finalize,
  map,
  share,
  startWith,
  Subject,
  switchMap,
  throttleTime,
  type Observable,
} from 'rxjs';
import type { Attachment } from '../../../../shared-kernel/records';
import type { Timers } from '../../runtime/timers';
import type { Catalog } from '../catalog';
import type { FileView, Progress } from '../file-view';

/** However many files change, the interface hears of it no oftener than this. */
export const REFRESH_MS = 250;

export interface FileViewsOptions {
  catalog: Catalog;
  progress(file: Attachment): Progress;
  timers: Timers;
}

/**
 * What the interface sees of each file; there is one for the life of the peer. A view keeps its identity until its file
 * changes, so that only that card is drawn again.
 */
export class FileViews {
  /** The ids of the messages and conversations with a file that has changed since the last time. */
  readonly refreshes$: Observable<ReadonlySet<string>>;
  /** By row, so that a view goes when the catalog replaces or evicts its row. */
  private readonly views = new WeakMap<Attachment, FileView>();
  private readonly redraws$ = new Subject<void>();
  private dirty = new Set<string>();

  constructor(private readonly options: FileViewsOptions) {
    this.refreshes$ = this.redraws$.pipe(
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
  }

  redraw({ id, messageId, conversationId }: Attachment): void {
    const row = this.options.catalog.current(id);
    if (row) this.views.delete(row);
    this.dirty.add(messageId).add(conversationId);
    this.redraws$.next();
  }

  /** For files that are held. Those that have been deleted are left out. */
  viewsOf(files: readonly Attachment[]): FileView[] {
    return files.flatMap(({ id }) => {
      const attachment = this.options.catalog.current(id);
      if (!attachment) return [];
      const view = this.views.get(attachment) ?? { attachment, ...this.options.progress(attachment) };
      this.views.set(attachment, view);
      return [view];
    });
  }

  /** For files that have just been read, all of the message or conversation `id`. It holds their rows meanwhile. */
  follow(id: string, files: readonly Attachment[]): Observable<readonly FileView[]> {
    return defer(() =>
      this.refreshes$.pipe(
        filter((dirty) => dirty.has(id)),
        startWith(undefined),
        map(() => this.viewsOf(files)),
        finalize(this.options.catalog.hold(files)),
      ),
    );
  }
}
