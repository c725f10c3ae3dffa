import { FerryError } from '../../../shared-kernel/errors/ferry-error';
import type { Bucket } from '../../../shared-kernel/files/attachment-path';
import type { FileStoreApi } from '../../../shared-kernel/ipc/file-store-contract';
import {
  INVENTORY_BATCH,
  type InventoryEntry,
  type InventoryRows,
} from '../../../shared-kernel/ipc/inventory-contract';
import { MIB } from '../../../shared-kernel/limits';
import { partsOf } from '../../../shared-kernel/store/listed-paths';
import { isEditedPath } from '../../../shared-kernel/store/store-paths';
import { inBatches } from './batches';
import type { Inventory } from './inventory';
import { entryOf } from './reconciliation';

const READ_BYTES = 2 * MIB;
const SHORT_ID_LENGTH = 8;

/** A file in the store that belongs to no message that Ferry knows of. */
export interface UnclaimedFile {
  path: string;
  conversationId: string;
  /** A file's name is in its message, so without that it is the start of its id, with its extension. */
  name: string;
  size: number;
  bucket: Bucket;
  kind: 'whole' | 'edited' | 'unfinished';
}

export interface UnclaimedFilesOptions {
  records: Pick<InventoryRows, 'get-unclaimed-entries' | 'get-attachments-by-id'>;
  api: Pick<FileStoreApi, 'read-unverified' | 'delete-file'>;
  inventory: Pick<Inventory, 'refresh' | 'catchUp'>;
}

/** Lists, reads and removes the files that Ferry keeps without a message. StorageService owns it. */
export class UnclaimedFiles {
  constructor(private readonly options: UnclaimedFilesOptions) {}

  /** The first `most` of them, by conversation. */
  async list(most = Infinity): Promise<UnclaimedFile[]> {
    const { records } = this.options;
    const entries: InventoryEntry[] = [];
    for (let more = true; more && entries.length < most;) {
      const limit = Math.min(INVENTORY_BATCH, most - entries.length);
      const page = await records['get-unclaimed-entries']({ after: entries.at(-1)?.path ?? '', limit });
      entries.push(...page);
      more = page.length === limit;
    }
    const edited = entries.filter(({ path }) => isEditedPath(path)).map(({ path }) => partsOf(path).fileId);
    const rows = await inBatches(edited, (ids) => records['get-attachments-by-id']({ ids }));
    const names = new Map(rows.map(({ id, name }) => [id, name]));
    return entries.map(({ path, conversationId, size }) => {
      const { fileId, bucket } = partsOf(path);
      const ending = path.slice(path.lastIndexOf('/') + 1 + fileId.length);
      const name = names.get(fileId) ?? fileId.slice(0, SHORT_ID_LENGTH) + ending;
      const kind = isEditedPath(path) ? 'edited' : ending.endsWith('.part') ? 'unfinished' : 'whole';
      return { path, conversationId, name, size, bucket, kind };
    });
  }

  /** The bytes as they are now: with no message, there is no hash to check them against. */
  read({ path }: UnclaimedFile): ReadableStream<Uint8Array> {
    let offset = 0;
    return new ReadableStream(
      {
        pull: async (controller) => {
          const bytes = await this.options.api['read-unverified']({ path, offset, length: READ_BYTES });
          if (!bytes) throw new FerryError('lost.stored-file');
          offset += bytes.length;
          if (bytes.length > 0) controller.enqueue(bytes);
          else controller.close();
        },
      },
      { highWaterMark: 0 },
    );
  }

  /** Spares any whose message has come back since it was listed. */
  async remove(files: readonly UnclaimedFile[]): Promise<void> {
    const { api, inventory } = this.options;
    for (const { path } of files) {
      const [sighting] = await inventory.refresh([path]);
      if (sighting && entryOf(sighting)?.unclaimed) await api['delete-file']({ relativePath: path });
    }
    await inventory.catchUp();
  }
}
