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
  records: Pick<Records, 'get-setting' | 'save-setting'>;
  store: Pick<FileStoreApi, 'delete-file' | 'describe-files'>;
  adopt(rows: readonly Attachment[]): Promise<void>;
}

/** Notes the paths that each transfer may write, so that a crash leaves no unfinished file. CodeService owns it. */
export class ReceivedFiles {
  private readonly paths = new Map<string, string[]>();
  private readonly turns = new SerialQueue();

  constructor(private readonly options: ReceivedFilesOptions) {}

  /** Removes the unfinished files of transfers that the last run left. Whole ones stay, and Storage lists them. */
  sweep(): Promise<void> {
    const { records, store } = this.options;
    return this.turns.run(KEY, async () => {
      const journal = parseJson(journalSchema, (await records['get-setting']({ key: KEY })) ?? '');
      const unfinished = Object.values(journal?.paths ?? {});
      for (const relativePath of unfinished.flat()) {
        const whole = await store['describe-files']({ paths: [relativePath] });
        if (whole.length === 0) await store['delete-file']({ relativePath });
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
    const kept = new Set(whole.map(({ relativePath }) => relativePath));
    for (const relativePath of started)
      if (!kept.has(relativePath)) await this.options.store['delete-file']({ relativePath });
    if (whole.length > 0) await this.options.adopt(whole);
    await this.turns.run(KEY, async () => this.paths.delete(transferId) && this.save());
  }

  private save(): Promise<void> {
    const value = JSON.stringify({ v: 1, paths: Object.fromEntries(this.paths) });
    return this.options.records['save-setting']({ key: KEY, value });
  }
}
