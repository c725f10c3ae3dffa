import { mkdirSync, readdirSync } from 'node:fs';
import { open, rm, stat, truncate, type FileHandle } from 'node:fs/promises';
import { join } from 'node:path';
import { FerryError } from '../../../shared-kernel/errors/ferry-error';
import { randomHex } from '../../../shared-kernel/ids';
import { MIB } from '../../../shared-kernel/limits';
import { closing } from '../../../shared-kernel/store/volume-io';
import { explained, unlessMissing, volumeFile } from '../disk-volume';
import { flushFolder } from '../../durable-files';
import type { Place } from './vault-index';

const PACK_BYTES = 32 * MIB;
const OPEN_FOR_READING = 8;

interface OpenPack {
  name: string;
  handle: Promise<FileHandle>;
  end: number;
  /** Appends that have not yet been indexed, or have not failed. */
  appends: Set<Promise<unknown>>;
  dirty: boolean;
}

function close(handle: Promise<FileHandle | undefined> | undefined): Promise<unknown> {
  return Promise.allSettled([handle?.then((file) => file?.close())]);
}

/** Chunks lie end to end in files of about 32 MiB: a file for each would cost a flush for each. */
export class PackFiles {
  /** The packs of earlier runs. None is appended to again. */
  readonly inherited: readonly string[];
  private current: OpenPack | undefined;
  private readonly writing = new Set<OpenPack>();
  private readonly reading = new Map<string, Promise<FileHandle | undefined>>();

  constructor(private readonly folder: string) {
    mkdirSync(folder, { recursive: true, mode: 0o700 });
    this.inherited = readdirSync(folder).filter((name) => /^[0-9a-f]{16}$/.test(name));
  }

  /** `index` runs before anyone can retire the pack. */
  async append(parts: readonly Uint8Array[], index: (place: Place) => void): Promise<void> {
    const length = parts.reduce((sum, part) => sum + part.length, 0);
    const pack = this.current && this.current.end < PACK_BYTES ? this.current : this.begin();
    const start = pack.end;
    pack.end += length;
    const append = pack.handle.then(async (handle) => {
      const { bytesWritten } = await handle.writev(parts, start);
      if (bytesWritten < length) throw new FerryError('disk-full.volume');
      pack.dirty = true;
      index({ pack: pack.name, start, length });
    });
    pack.appends.add(append);
    try {
      await append;
    } catch (error) {
      if (this.current === pack) this.current = undefined;
      explained(error);
    } finally {
      pack.appends.delete(append);
    }
  }

  /** Gives fewer bytes if the pack is cut short or gone. */
  async read({ pack, start, length }: Place, buffer: Uint8Array): Promise<Uint8Array> {
    const opening = this.reading.get(pack) ?? open(join(this.folder, pack), 'r').catch(unlessMissing);
    this.reading.delete(pack);
    for (const oldest of this.reading.keys()) if (this.reading.size >= OPEN_FOR_READING) void this.stopReading(oldest);
    this.reading.set(pack, opening);
    try {
      // Closing waits for a read that has begun, and this one begins ahead of any close asked for from here on.
      const read = await opening.then((handle) => handle?.read(buffer, 0, length, start));
      return buffer.subarray(0, read?.bytesRead ?? 0);
    } catch (error) {
      void this.stopReading(pack);
      throw error;
    }
  }

  /** Makes every finished append survive a power cut. One call at a time. */
  async flush(): Promise<void> {
    for (const pack of [...this.writing]) {
      const isFinished = pack !== this.current && pack.appends.size === 0;
      if (pack.dirty) {
        pack.dirty = false;
        await volumeFile(await pack.handle).flush();
      }
      if (isFinished && this.writing.delete(pack)) await close(pack.handle);
    }
  }

  /** Once this resolves, nothing more is added to the pack, and the index knows of all that is in it. */
  async retire(name: string): Promise<void> {
    if (this.current?.name === name) this.current = undefined;
    for (const pack of this.writing) if (pack.name === name) await Promise.allSettled(pack.appends);
  }

  async size(name: string): Promise<number> {
    return (await stat(join(this.folder, name)).catch(unlessMissing))?.size ?? 0;
  }

  async erase(name: string, places: readonly Place[]): Promise<void> {
    const handle = await open(join(this.folder, name), 'r+').catch(unlessMissing);
    if (!handle) return;
    await closing(volumeFile(handle), async (pack) => {
      for (const { start, length } of places) await pack.write(new Uint8Array(length), start);
      await pack.flush();
    });
  }

  truncate(name: string, size: number): Promise<void> {
    return truncate(join(this.folder, name), size);
  }

  async remove(name: string): Promise<void> {
    await this.stopReading(name);
    await rm(join(this.folder, name), { force: true, maxRetries: 3 });
  }

  async close(): Promise<void> {
    await Promise.all([...this.reading.values(), ...[...this.writing].map(({ handle }) => handle)].map(close));
  }

  private begin(): OpenPack {
    const name = randomHex(8);
    const handle = open(join(this.folder, name), 'wx', 0o600).then((file) => flushFolder(this.folder).then(() => file));
    this.current = { name, handle, end: 0, appends: new Set(), dirty: false };
    this.writing.add(this.current);
    return this.current;
  }

  private stopReading(name: string): Promise<unknown> {
    const handle = this.reading.get(name);
    this.reading.delete(name);
    return close(handle);
  }
}
