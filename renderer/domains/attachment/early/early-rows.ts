import { Subject } from 'rxjs';
import type { Attachment, AttachmentChange } from '../../../../shared-kernel/records';

/**
 * The rows of files whose message is not signed yet. They are not in the database, so that nothing which goes through
 * the rows (eviction, relays, duplicates) can take one for a real file. The Catalog owns it.
 */
export class EarlyRows {
  /** What has been done to a row, to be done again to the signed one. */
  readonly updates$ = new Subject<{ row: Attachment; change: AttachmentChange }>();
  private readonly rows = new Map<string, Attachment>();

  get(id: string): Attachment | undefined {
    return this.rows.get(id);
  }

  of(messageId: string): Attachment[] {
    return [...this.rows.values()].filter((row) => row.messageId === messageId);
  }

  set(rows: readonly Attachment[]): void {
    for (const row of rows) this.rows.set(row.id, row);
  }

  /** Gives whether it is one of these rows. */
  update(id: string, change: AttachmentChange): boolean {
    const before = this.rows.get(id);
    if (!before) return false;
    const row = { ...before, ...change };
    this.rows.set(id, row);
    this.updates$.next({ row, change });
    return true;
  }

  remove(messageId: string): Attachment[] {
    const rows = this.of(messageId);
    for (const { id } of rows) this.rows.delete(id);
    return rows;
  }
}
