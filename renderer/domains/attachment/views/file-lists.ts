import {
  concatMap,
  defer,
  filter,
  map,
  merge,
  of,
  startWith,
  Subject,
  switchMap,
  throttleTime,
  type Observable,
} from 'rxjs';
import type { Bucket } from '../../../../shared-kernel/files/attachment-path';
import type { Attachment } from '../../../../shared-kernel/records';
import type { Catalog } from '../catalog';
import type { FileView } from '../file-view';
import type { FilePages } from '../files';
import { retried, type RetryOptions } from '../retries';
import { REFRESH_MS, type FileViews } from './file-views';

const READ_FAILED = 'Could not read a list of files';
const PAGE_ROWS = 50;
/** Of a larger set, a missing file is noticed when it is read. */
const MAX_CHECKED_ON_SIGHT = 100;

export interface FileListsOptions extends RetryOptions {
  catalog: Catalog;
  views: FileViews;
  checkPresence(file: Attachment): Promise<void>;
}

/** The files of a message or a conversation, as live lists. There is one for the life of the peer. */
export class FileLists {
  private readonly changed$ = new Subject<string | undefined>();

  constructor(private readonly options: FileListsOptions) {}

  /** Has the lists of one message or conversation read again; with no id, all lists. */
  reload(id?: string): void {
    this.changed$.next(id);
  }

  ofMessage(messageId: string): Observable<readonly FileView[]> {
    const check = (files: readonly Attachment[], page: number): readonly Attachment[] => {
      if (page === 0 && files.length <= MAX_CHECKED_ON_SIGHT)
        for (const file of files) void this.options.checkPresence(file);
      return files;
    };
    return this.watch(
      messageId,
      defer(() => this.options.catalog.pages({ messageId }, { lean: false })).pipe(map(check)),
    );
  }

  ofConversation(conversationId: string): Observable<readonly FileView[]> {
    return this.watch(
      conversationId,
      defer(() => this.options.catalog.pages({ conversationId })),
    );
  }

  browse(conversationId: string, bucket?: Bucket): FilePages {
    const { catalog, views } = this.options;
    const more$ = new Subject<void>();
    const pageAfter = (rows: readonly Attachment[]): Promise<Attachment[]> =>
      catalog.page({ of: { conversationId, bucket }, after: rows.at(-1), newestFirst: true, limit: PAGE_ROWS });
    const extend = async (shown: Attachment[]): Promise<Attachment[]> => [...shown, ...(await pageAfter(shown))];
    // It reads back to the oldest that was shown, so that an arrival takes no card from under the person's eyes.
    const reread = async (shown: Attachment[]): Promise<Attachment[]> => {
      const oldest = shown.at(-1)?.createdAt ?? Infinity;
      const rows: Attachment[] = [];
      for (;;) {
        const page = await pageAfter(rows);
        rows.push(...page);
        if (page.length < PAGE_ROWS || page.some(({ createdAt }) => createdAt < oldest))
          return rows.filter(({ createdAt }, index) => index < PAGE_ROWS || createdAt >= oldest);
      }
    };
    const views$ = defer(() => {
      let shown: Attachment[] = [];
      return merge(this.changesOf(conversationId).pipe(map(() => reread)), more$.pipe(map(() => extend))).pipe(
        concatMap((step) => this.read(async () => (shown = await step(shown)))),
        switchMap((files) => views.follow(conversationId, of(files))),
      );
    });
    return { views$, loadMore: () => more$.next() };
  }

  private watch(id: string, pages$: Observable<readonly Attachment[]>): Observable<readonly FileView[]> {
    const views$ = this.options.views.follow(id, pages$).pipe(retried(READ_FAILED, this.options));
    return this.changesOf(id).pipe(switchMap(() => views$));
  }

  /** Emits at once, and then for changes, which a history that is being synced brings by the thousand. */
  private changesOf(id: string): Observable<unknown> {
    return this.changed$.pipe(
      filter((changed) => changed === id || changed === undefined),
      throttleTime(REFRESH_MS, this.options.timers, { leading: true, trailing: true }),
      startWith(id),
    );
  }

  private read(load: () => Promise<Attachment[]>): Observable<Attachment[]> {
    return defer(load).pipe(retried(READ_FAILED, this.options));
  }
}
