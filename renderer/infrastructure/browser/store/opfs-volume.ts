import { FerryError } from '../../../../shared-kernel/errors/ferry-error';
import { MIB } from '../../../../shared-kernel/limits';
import { SerialQueue } from '../../../../shared-kernel/scheduling/serial-queue';
import type { ListedFile, Volume, VolumeFile } from '../../../../shared-kernel/store/volume';
import { explainQuota, storageFull } from '../storage-errors';
import { unlessMissing, type OpfsTree, type SyncAccessHandle } from './opfs-tree';

/** Files and history share one quota. A download may not begin if it would leave history less than this. */
const HISTORY_RESERVE_BYTES = 4 * MIB;
/** A smaller file finds out soon enough by being written. */
const MIN_PROBED_BYTES = MIB;
const PROBE_PATH = 'room-probe';

interface SharedFile {
  /** Undefined once the file has been removed or replaced. */
  path: string | undefined;
  /** Absent after a rename, until the file is next used. */
  handle?: SyncAccessHandle;
  users: number;
}

/**
 * A file can have only one sync access handle, which also forbids renaming and removing it. So all who open a file
 * share one, and operations take turns, which lets a rename close it without its users noticing.
 */
export class OpfsVolume implements Volume {
  private readonly open = new Map<string, SharedFile>();
  private readonly turns = new SerialQueue();

  constructor(private readonly tree: OpfsTree) {
    // A tab that was closed during a probe left its claim behind. If this fails, the next probe removes it.
    this.remove(PROBE_PATH).catch(() => undefined);
  }

  openToRead(path: string): Promise<VolumeFile | undefined> {
    return this.inTurn(() => unlessMissing(this.share(path, false)));
  }

  openToWrite(path: string): Promise<VolumeFile> {
    return this.inTurn(() => this.share(path, true));
  }

  size(path: string): Promise<number | undefined> {
    return this.inTurn(async () => this.open.get(path)?.handle?.getSize() ?? unlessMissing(this.tree.size(path)));
  }

  async names(folder: string): Promise<string[]> {
    return (await this.inTurn(() => unlessMissing(this.tree.names(folder)))) ?? [];
  }

  async describe(path: string): Promise<ListedFile | undefined> {
    const size = await this.size(path);
    return size === undefined ? undefined : { path, size };
  }

  rename(from: string, to: string): Promise<void> {
    return this.inTurn(async () => {
      const file = this.open.get(from);
      if (file) unlock(file);
      this.detach(this.open.get(to));
      await this.tree.move(from, to);
      if (!file) return;
      this.open.delete(from);
      this.open.set(to, file);
      file.path = to;
    });
  }

  remove(path: string): Promise<void> {
    return this.inTurn(async () => {
      for (const [other, file] of this.open) if (other === path || other.startsWith(`${path}/`)) this.detach(file);
      await unlessMissing(this.tree.remove(path));
    });
  }

  /** Claims the room for a moment: `navigator.storage.estimate()` in Chromium says 10 GiB free whatever is true. */
  async ensureRoom(bytes: number): Promise<void> {
    if (bytes < MIN_PROBED_BYTES) return;
    await this.inTurn(async () => {
      const probe = await this.tree.lock(PROBE_PATH, true);
      try {
        probe.truncate(bytes + HISTORY_RESERVE_BYTES);
      } catch (error) {
        throw explainQuota(error, bytes);
      } finally {
        probe.close();
        await this.tree.remove(PROBE_PATH);
      }
    });
  }

  private async share(path: string, create: boolean): Promise<VolumeFile> {
    const file = this.open.get(path) ?? { path, handle: await this.tree.lock(path, create), users: 0 };
    this.open.set(path, file);
    file.users++;
    let closed = false;
    return {
      read: (into, offset) => this.use(file, (handle) => handle.read(into, { at: offset })),
      write: (bytes, offset) =>
        this.use(file, (handle) => {
          // Firefox reports a full quota as a short write.
          if (handle.write(bytes, { at: offset }) !== bytes.length) throw storageFull();
        }),
      flush: () => this.use(file, (handle) => handle.flush()),
      close: () =>
        this.inTurn(() => {
          if (!closed && --file.users === 0) this.detach(file);
          closed = true;
        }),
    };
  }

  private use<T>(file: SharedFile, action: (handle: SyncAccessHandle) => T): Promise<T> {
    return this.inTurn(async () => {
      if (file.path === undefined) throw new FerryError('lost.from-browser');
      file.handle ??= await this.tree.lock(file.path, false);
      return action(file.handle);
    });
  }

  private detach(file: SharedFile | undefined): void {
    if (file?.path === undefined) return;
    unlock(file);
    this.open.delete(file.path);
    file.path = undefined;
  }

  private inTurn<T>(operation: () => T | Promise<T>): Promise<T> {
    return this.turns.run('volume', async () => {
      try {
        return await operation();
      } catch (error) {
        throw explainQuota(error);
      }
    });
  }
}

function unlock(file: SharedFile): void {
  file.handle?.close();
  file.handle = undefined;
}
