import type { Attachment } from '../../../../shared-kernel/records';
import type { RowLifecycle, RowLifecycleOptions } from '../row-lifecycle';

/** A code's files while their sender is hashing them. As an early message's, their rows are kept only in memory. */
export interface EarlyByCode extends Pick<RowLifecycle, 'adopt'> {
  /** `adopt` later replaces them, and their downloads go on under the rows that it is given. */
  adoptEarly(rows: readonly Attachment[]): void;
  /** Removes them, and all that the store has of them. */
  discardEarly(messageId: string): Promise<void>;
}

export function earlyByCode(options: RowLifecycleOptions, lifecycle: Pick<RowLifecycle, 'adopt'>): EarlyByCode {
  const { api, catalog, downloads, control, uploads, lists } = options;
  return {
    adoptEarly(rows) {
      catalog.early.set(rows);
      for (const row of rows) uploads.offer(row);
    },
    async adopt(rows) {
      await lifecycle.adopt(rows);
      const messageId = rows[0]?.messageId ?? '';
      const replaced = catalog.early.remove(messageId);
      for (const early of replaced) {
        control.takeOver(early.id, downloads.detach(early));
        uploads.offer(catalog.current(early.id) ?? early);
      }
      if (replaced.length > 0) lists.reload(messageId);
    },
    async discardEarly(messageId) {
      const rows = catalog.early.remove(messageId);
      downloads.drop(rows);
      for (const { relativePath } of rows) await api['delete-file']({ relativePath });
    },
  };
}
