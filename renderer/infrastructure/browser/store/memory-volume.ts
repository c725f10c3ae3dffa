import { FerryError } from '../../../../shared-kernel/errors/ferry-error';
import { MAX_BROWSER_MEMORY_FILE_BYTES, MIB } from '../../../../shared-kernel/limits';
import type { ListedFile, Volume, VolumeFile } from '../../../../shared-kernel/store/volume';

export interface MemoryLimits {
  fileBytes: number;
  totalBytes: number;
}
export const MEMORY_LIMITS: MemoryLimits = { fileBytes: MAX_BROWSER_MEMORY_FILE_BYTES, totalBytes: 500 * MIB };

interface MemoryFile {
  /** Longer than `size`, so that a growing file is not copied at each write. */
  bytes: Uint8Array;
  size: number;
  removed: boolean;
}

/** For a browser without OPFS. Everything in it is gone after a reload. */
export class MemoryVolume implements Volume {
  private readonly files = new Map<string, MemoryFile>();
  private used = 0;

  constructor(private readonly limits: MemoryLimits = MEMORY_LIMITS) {}

  async openToRead(path: string): Promise<VolumeFile | undefined> {
    const file = this.files.get(path);
    return file && this.open(file);
  }

  async openToWrite(path: string): Promise<VolumeFile> {
    const file = this.files.get(path) ?? { bytes: new Uint8Array(), size: 0, removed: false };
    this.files.set(path, file);
    return this.open(file);
  }

  async size(path: string): Promise<number | undefined> {
    return this.files.get(path)?.size;
  }

  async names(folder: string): Promise<string[]> {
    const inside = [...this.files.keys()].filter((path) => path.startsWith(`${folder}/`));
    return [...new Set(inside.map((path) => path.slice(folder.length + 1).replace(/\/.*/, '')))];
  }

  async describe(path: string): Promise<ListedFile | undefined> {
    const file = this.files.get(path);
    return file && { path, size: file.size };
  }

  async rename(from: string, to: string): Promise<void> {
    const file = this.files.get(from);
    if (!file) throw new FerryError('lost.from-browser');
    this.files.delete(from);
    this.forget(to);
    this.files.set(to, file);
  }

  async remove(path: string): Promise<void> {
    if (this.files.has(path)) return this.forget(path);
    for (const other of this.files.keys()) if (other.startsWith(`${path}/`)) this.forget(other);
  }

  async ensureRoom(bytes: number): Promise<void> {
    this.checkLimits(bytes, bytes);
  }

  private open(file: MemoryFile): VolumeFile {
    return {
      read: async (into, offset) => {
        const bytes = file.bytes.subarray(offset, Math.min(file.size, offset + into.length));
        into.set(bytes);
        return bytes.length;
      },
      write: async (bytes, offset) => {
        if (file.removed || bytes.length === 0) return;
        if (offset + bytes.length > file.size) this.grow(file, offset + bytes.length);
        file.bytes.set(bytes, offset);
      },
      flush: () => Promise.resolve(),
      close: () => Promise.resolve(),
    };
  }

  private grow(file: MemoryFile, size: number): void {
    this.checkLimits(size, size - file.size);
    if (size > file.bytes.length) {
      const larger = new Uint8Array(Math.min(this.limits.fileBytes, Math.ceil(size * 1.25)));
      larger.set(file.bytes);
      file.bytes = larger;
    }
    this.used += size - file.size;
    file.size = size;
  }

  private forget(path: string): void {
    const file = this.files.get(path);
    if (!file) return;
    this.files.delete(path);
    this.used -= file.size;
    file.removed = true;
  }

  private checkLimits(fileSize: number, growth: number): void {
    const { fileBytes, totalBytes } = this.limits;
    if (fileSize > fileBytes) throw new FerryError('disk-full.memory-file', { limit: fileBytes });
    if (this.used + growth > totalBytes) throw new FerryError('disk-full.memory-total', { limit: totalBytes });
  }
}
