import { storedFileOf, type StoredFile } from '../../../shared-kernel/files/attachment-path';
import { streamFile } from '../../../shared-kernel/files/file-response';
import { sniff, SNIFF_BYTES } from '../../../shared-kernel/files/inline-type';
import type { FileStoreApi } from '../../../shared-kernel/ipc/file-store-contract';
import type { Timers } from '../runtime/timers';
import { idInPath } from './attachment-row';
import type { Catalog } from './catalog';
import type { Files } from './files';

const USED_AT_PRECISION_MS = 60_000;

export interface FileReadingOptions {
  readChunk: FileStoreApi['read-file-chunk'];
  catalog: Catalog;
  timers: Timers;
  whenUnlocked: () => Promise<void>;
}

/** Reads stored files for the interface. */
export function fileReading({
  readChunk,
  catalog,
  timers,
  whenUnlocked,
}: FileReadingOptions): Pick<Files, 'inspect' | 'read'> {
  const stream = (file: StoredFile, end: number): ReadableStream<Uint8Array> =>
    streamFile(readChunk, storedFileOf(file), 0, end);
  return {
    async inspect(file) {
      await whenUnlocked();
      const row = await catalog.find(idInPath(file.relativePath));
      // Every card that comes into view is inspected, but only media is then shown, and so counts as used.
      if (row && row.bucket !== 'files' && timers.now() - (row.usedAt ?? 0) > USED_AT_PRECISION_MS)
        catalog.update(row.id, { usedAt: timers.now() });
      const start = await stream(file, Math.min(file.size, SNIFF_BYTES)).getReader().read();
      return sniff(start.value ?? new Uint8Array());
    },
    read: (file) => stream(file, file.size),
  };
}
