import type { AttachmentPageQuery, Records } from '../../../shared-kernel/ipc/records-contract';
import type { Attachment, AttachmentChange } from '../../../shared-kernel/records';
import { EarlyRows } from './early/early-rows';
import { RetriedTask, type RetryOptions } from './retries';
import { RowCache } from './row-cache';
import { slicesOf } from './slices';

/** Rows in one call to the database, which serves nobody else meanwhile. */
const ROWS_AT_ONCE = 250;

export interface CatalogOptions extends RetryOptions {
  records: Records;
}

function hasFullerPreview(row: Attachment, than: Attachment): boolean {
  return than.preview ? !than.preview.thumbnail && !!row.preview?.thumbnail : !!row.preview;
}

/**
 * The domain's way to its attachment rows; there is one for the life of the peer. A change takes effect at once and is
 * saved behind. Only rows that are in use stay in memory, and one has its preview only if it was read with it.
 */
export class Catalog {
  /** These are found by their id or their message's, and in no other way. */
  readonly early = new EarlyRows();
  private readonly cache: RowCache;
  /** Laid over every row that is read, until it has been saved. */
  private readonly unsaved = new Map<string, AttachmentChange>();
  private readonly saving: RetriedTask;

  constructor(private readonly options: CatalogOptions) {
    this.cache = new RowCache(options.timers);
    this.saving = new RetriedTask('Could not save attachments', options, () => this.save());
  }

  /** The row as it is now, if it is held or has just been read, and has not been deleted. */
  current(id: string): Attachment | undefined {
    return this.early.get(id) ?? this.cache.get(id);
  }

  /** Keeps rows that have just been read in memory, until the result is called. */
  hold(rows: readonly Attachment[]): () => void {
    return this.cache.hold(rows.map(({ id }) => id));
  }

  async find(id: string): Promise<Attachment | undefined> {
    const early = this.early.get(id);
    if (early) return early;
    const cached = this.cache.get(id);
    if (cached) return this.remember([cached])[0];
    const stored = await this.options.records['get-attachment']({ id });
    return stored && this.remember([stored])[0];
  }

  async page(query: AttachmentPageQuery): Promise<Attachment[]> {
    const early = 'messageId' in query.of ? this.early.of(query.of.messageId) : [];
    if (early.length > 0) return early.slice((query.after?.position ?? -1) + 1).slice(0, query.limit);
    // The database can select by state only once it knows the states.
    if ('state' in query.of) await this.flush();
    return this.remember(await this.options.records['get-attachment-page'](query));
  }

  /** Every row in a scope, oldest first, without previews unless they are asked for. */
  async *pages(
    of: AttachmentPageQuery['of'],
    { lean = true, limit = ROWS_AT_ONCE } = {},
  ): AsyncGenerator<Attachment[]> {
    for (let after: AttachmentPageQuery['after']; ;) {
      const rows = await this.page({ of, after, lean, limit });
      if (rows.length > 0) yield rows;
      if (rows.length < limit) return;
      after = rows.at(-1);
    }
  }

  async all(of: AttachmentPageQuery['of'], options?: { lean: boolean }): Promise<Attachment[]> {
    const rows: Attachment[] = [];
    for await (const page of this.pages(of, options)) rows.push(...page);
    return rows;
  }

  /** The rows with any of these roots. They are not kept in memory, and may lack their previews. */
  async withRoots(wanted: readonly string[]): Promise<Attachment[]> {
    await this.flush();
    const found: Attachment[][] = [];
    for (const roots of slicesOf([...new Set(wanted)], ROWS_AT_ONCE)) {
      const rows = await this.options.records['get-all-attachments']({ roots, lean: true });
      found.push(rows.map((row) => this.upToDate(row)));
    }
    return found.flat();
  }

  /** For rows that have just been read or stored. Gives them as they now are. */
  remember(rows: readonly Attachment[]): Attachment[] {
    return rows.map((stored) => {
      const known = this.upToDate(stored);
      const row = hasFullerPreview(stored, known) ? { ...known, preview: stored.preview } : known;
      this.cache.set(row);
      return row;
    });
  }

  async add(rows: readonly Attachment[]): Promise<void> {
    for (const attachments of slicesOf(rows, ROWS_AT_ONCE))
      await this.options.records['save-attachment']({ attachments });
    this.remember(rows);
  }

  setState(id: string, state: Attachment['state']): void {
    if (this.current(id)?.state === state) return;
    this.update(id, { state, evicted: null, ...(state === 'complete' && { usedAt: this.options.timers.now() }) });
  }

  /** The row need not be in memory. */
  update(id: string, change: AttachmentChange): void {
    if (this.early.update(id, change)) return;
    const row = this.cache.get(id);
    if (row) this.cache.set({ ...row, ...change });
    this.unsaved.set(id, { ...this.unsaved.get(id), ...change });
    this.saving.request();
  }

  /** Resolves when every change so far has been saved, or has failed to be. */
  flush(): Promise<void> {
    return this.saving.flush();
  }

  async deleteOfMessage(messageId: string, rows: readonly Attachment[]): Promise<void> {
    await this.options.records['delete-attachments-for-message']({ messageId });
    // A file that is fetched again by its share link gets the same id.
    for (const { id } of rows) this.unsaved.delete(id);
    this.cache.remove((row) => row.messageId === messageId);
  }

  /** For rows that are about to go with their conversation. */
  forgetConversation(conversationId: string, rows: readonly Attachment[]): void {
    for (const { id } of rows) this.unsaved.delete(id);
    this.cache.remove((row) => row.conversationId === conversationId);
  }

  private upToDate(stored: Attachment): Attachment {
    const change = this.unsaved.get(stored.id);
    return this.cache.get(stored.id) ?? (change ? { ...stored, ...change } : stored);
  }

  private async save(): Promise<void> {
    for (const ids of slicesOf([...this.unsaved.keys()], ROWS_AT_ONCE)) {
      const changes = ids.flatMap((id) => {
        const change = this.unsaved.get(id);
        return change ? [{ id, change }] : [];
      });
      await this.options.records['update-attachments']({ changes });
      for (const { id, change } of changes) if (this.unsaved.get(id) === change) this.unsaved.delete(id);
    }
  }
}
