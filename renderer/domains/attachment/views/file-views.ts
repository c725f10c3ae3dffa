import { filter, map, Observable, share, Subject, switchMap, throttle, timer } from 'rxjs';
import type { Attachment } from '../../../../shared-kernel/records';
import type { Timers } from '../../runtime/timers';
import type { Catalog } from '../catalog';
import type { FileView, Progress } from '../file-view';
import { ViewList } from './view-list';

/** However many files change, the interface hears of it no oftener than this. */
export const REFRESH_MS = 250;
/** Adding up a folder this large takes tens of milliseconds, so it is done less often. */
const MANY_FILES = 20_000;
const SLOW_REFRESH_MS = 1000;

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
  /** The ids of the files that have changed since the last time, and of their messages and conversations. */
  readonly refreshes$: Observable<ReadonlySet<string>>;
  /** By row, so that a view goes when the catalog replaces or evicts its row. */
  private readonly views = new WeakMap<Attachment, FileView>();
  private readonly redraws$ = new Subject<void>();
  private dirty = new Set<string>();
  /** Whether the last refresh concerned a very long list. */
  private isShowingMany = false;

  constructor(private readonly options: FileViewsOptions) {
    this.refreshes$ = this.redraws$.pipe(
      throttle(() => timer(this.isShowingMany ? SLOW_REFRESH_MS : REFRESH_MS, options.timers), {
        leading: true,
        trailing: true,
      }),
      // The leading refresh waits for the other changes of the same step.
      switchMap(() => Promise.resolve()),
      map(() => {
        const { dirty } = this;
        this.dirty = new Set();
        this.isShowingMany = false;
        return dirty;
      }),
      share(),
    );
  }

  redraw({ id, messageId, conversationId }: Attachment): void {
    const row = this.options.catalog.current(id);
    if (row) this.views.delete(row);
    this.dirty.add(id).add(messageId).add(conversationId);
    this.redraws$.next();
  }

  /** An empty list, which its caller must keep up with `refreshes$`, and release. */
  newList(): ViewList {
    return new ViewList(this.options.catalog, (id) => this.viewOf(id));
  }

  /** For files of the message or conversation `id`, as they are read. It emits once it has them all, and holds their rows. */
  follow(id: string, pages$: Observable<readonly Attachment[]>): Observable<readonly FileView[]> {
    return new Observable((subscriber) => {
      const list = this.newList();
      let isWhole = false;
      const show = (changed: ReadonlySet<string>): void => {
        this.isShowingMany ||= list.size > MANY_FILES;
        list.update(changed);
        if (isWhole) subscriber.next(list.current());
      };
      subscriber.add(() => list.release());
      subscriber.add(this.refreshes$.pipe(filter((dirty) => dirty.has(id))).subscribe(show));
      return pages$.subscribe({
        next: (files) => list.add(files),
        error: (error: unknown) => subscriber.error(error),
        complete: () => {
          isWhole = true;
          show(this.dirty);
        },
      });
    });
  }

  private viewOf(id: string): FileView | undefined {
    const attachment = this.options.catalog.current(id);
    if (!attachment) return undefined;
    const view = this.views.get(attachment) ?? { attachment, ...this.options.progress(attachment) };
    this.views.set(attachment, view);
    return view;
  }
}
