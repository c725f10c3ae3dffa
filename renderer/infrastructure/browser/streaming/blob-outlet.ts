import type { StoredFile } from '../../../../shared-kernel/files/attachment-path';
import { FerryError } from '../../../../shared-kernel/errors/ferry-error';
import { streamFile } from '../../../../shared-kernel/files/file-response';
import { sniff, SNIFF_BYTES } from '../../../../shared-kernel/files/inline-type';
import { MAX_BROWSER_MEMORY_FILE_BYTES, MIB } from '../../../../shared-kernel/limits';
import type { FileOutlet } from './file-outlet';
import type { PageApi, SaveHead } from './page-contract';
import type { WriteBytes } from './pending-saves';

/** The most that one save, or all the files on show, may hold in memory. */
export const MAX_BLOB_BYTES = 250 * MIB;
const SAVED_URL_LIFE_MS = 60_000;
export const OPAQUE_TYPE = 'application/octet-stream';

function refuseToSave(size: number): void {
  if (size > MAX_BLOB_BYTES) throw new FerryError('too-large.to-save', { limit: MAX_BLOB_BYTES });
}

async function collect(write: WriteBytes): Promise<Blob> {
  const parts: Blob[] = [];
  let size = 0;
  await write(
    new WritableStream({
      write(bytes) {
        refuseToSave((size += bytes.length));
        parts.push(new Blob([bytes as Uint8Array<ArrayBuffer>]));
      },
    }),
  );
  return new Blob(parts, { type: OPAQUE_TYPE });
}

export function saveBlob(blob: Blob, name: string): void {
  const href = URL.createObjectURL(blob);
  Object.assign(document.createElement('a'), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), SAVED_URL_LIFE_MS);
}

/** For a browser without service workers: whole files, in memory, up to a cap. */
export class BlobOutlet implements FileOutlet {
  /** The least recently asked for comes first. */
  private readonly shown = new Map<string, { size: number; url: Promise<string> }>();

  constructor(private readonly read: PageApi['read-file-chunk']) {}

  async fileUrl(file: StoredFile): Promise<string> {
    const limit = MAX_BROWSER_MEMORY_FILE_BYTES;
    if (file.size > limit) throw new FerryError('too-large.to-show', { limit });
    const entry = this.shown.get(file.relativePath) ?? { size: file.size, url: this.load(file) };
    this.shown.delete(file.relativePath);
    this.shown.set(file.relativePath, entry);
    this.releaseOldest();
    return entry.url;
  }

  async save({ name, size = 0 }: SaveHead, write: WriteBytes): Promise<boolean> {
    refuseToSave(size);
    saveBlob(await collect(write), name);
    return true;
  }

  private async load(file: StoredFile): Promise<string> {
    try {
      const blob = await collect((sink) => streamFile(this.read, file).pipeTo(sink));
      const { inlineType } = await sniff(new Uint8Array(await blob.slice(0, SNIFF_BYTES).arrayBuffer()));
      return URL.createObjectURL(blob.slice(0, blob.size, inlineType ?? OPAQUE_TYPE));
    } catch (error) {
      this.shown.delete(file.relativePath);
      throw error;
    }
  }

  private releaseOldest(): void {
    let total = [...this.shown.values()].reduce((sum, { size }) => sum + size, 0);
    for (const [path, { size, url }] of this.shown) {
      if (total <= MAX_BLOB_BYTES) return;
      total -= size;
      this.shown.delete(path);
      url.then((href) => URL.revokeObjectURL(href)).catch(() => undefined);
    }
  }
}
