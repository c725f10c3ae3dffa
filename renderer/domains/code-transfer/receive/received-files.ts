import * as z from 'zod';
import { attachmentPathSchema } from '../../../../shared-kernel/files/attachment-path';
import { idSchema } from '../../../../shared-kernel/ids';
import type { FileStoreApi } from '../../../../shared-kernel/ipc/file-store-contract';
import type { Records } from '../../../../shared-kernel/ipc/records-contract';
import { parseJson } from '../../../../shared-kernel/json';
import type { Attachment } from '../../../../shared-kernel/records';
import { SerialQueue } from '../../../../shared-kernel/scheduling/serial-queue';

const KEY = 'code-transfers';
const journalSchema = z.object({ v: z.literal(1), paths: z.record(idSchema, z.array(attachmentPathSchema)) });

export interface ReceivedFilesOptions {
  records: Pick<Records, 'get-setting' | 'save-setting' | 'get-attachments-for-message'>;
  store: Pick<FileStoreApi, 'delete-file'>;
  adopt(rows: readonly Attachment[]): Promise<void>;
}

/** Notes the paths that each transfer may write, so that not even a crash leaves bytes that no list shows. */
export class ReceivedFiles {
  private readonly paths = new Map<string, string[]>();
  private readonly turns = new SerialQueue();

  constructor(private readonly options: ReceivedFilesOptions) {}

  /** Removes what was being received when the app last stopped. */
  sweep(): Promise<void> {
    const { records } = this.options;
    return this.turns.run(KEY, async () => {
      const journal = parseJson(journalSchema, (await records['get-setting']({ key: KEY })) ?? '');
      const unfinished = Object.entries(journal?.paths ?? {});
      for (const [messageId, paths] of unfinished) {
        await this.remove(paths, await records['get-attachments-for-message']({ messageId }));
      }
      if (unfinished.length > 0) await this.save();
    });
  }

  begin(transferId: string, paths: string[]): Promise<void> {
    return this.turns.run(KEY, () => {
      this.paths.set(transferId, paths);
      return this.save();
    });
  }

  /** Lists the files that are whole, and removes the rest of those that were started. */
  async finish(transferId: string, started: readonly string[], whole: readonly Attachment[]): Promise<void> {
    await this.remove(started, whole);
    if (whole.length > 0) await this.options.adopt(whole);
    await this.turns.run(KEY, async () => this.paths.delete(transferId) && this.save());
  }

  private async remove(paths: readonly string[], except: readonly Attachment[]): Promise<void> {
    const kept = new Set(except.map(({ relativePath }) => relativePath));
    for (const relativePath of paths) {
      if (!kept.has(relativePath)) await this.options.store['delete-file']({ relativePath });
    }
  }

  private save(): Promise<void> {
    const value = JSON.stringify({ v: 1, paths: Object.fromEntries(this.paths) });
    return this.options.records['save-setting']({ key: KEY, value });
  }
}
