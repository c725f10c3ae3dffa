import { constants, type StatsFs } from 'node:fs';
import { chmod, mkdir, readdir, rm, stat, statfs } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { FerryError } from '../../shared-kernel/errors/ferry-error';
import { DISK_RESERVE_BYTES } from '../../shared-kernel/limits';
import { SerialQueue } from '../../shared-kernel/scheduling/serial-queue';
import { partPath } from '../../shared-kernel/store/store-paths';
import type { ListedFile, Volume, VolumeFile } from '../../shared-kernel/store/volume';
import { copyIfBatched, isFile, openFile, renameFile, statIfThere, type CopiedFile, type OpenFile } from './disk-calls';
import { DiskLinks, isShared, PRIVATE_MODE, SHARED_MODE } from './disk-links';
import { UncachedWriter } from './uncached-writer';
import { leaveHole, zeroRuns } from './zero-runs';

function codeOf(error: unknown): string {
  return (error as NodeJS.ErrnoException).code ?? '';
}

export function explained(error: unknown): never {
  if (!['ENOSPC', 'EDQUOT'].includes(codeOf(error))) throw error;
  throw new FerryError('disk-full.volume');
}

export function unlessMissing(error: unknown): undefined {
  return ['ENOENT', 'ENOTDIR'].includes(codeOf(error)) ? undefined : explained(error);
}

async function writeAll(handle: OpenFile, bytes: Uint8Array, offset: number): Promise<void> {
  for (let done = 0; done < bytes.length;) {
    done += (await handle.write(bytes, done, bytes.length - done, offset + done).catch(explained)).bytesWritten;
  }
}

export function volumeFile(handle: OpenFile): VolumeFile {
  // The system takes one write to a file at a time, and threads that wait for its lock spin.
  const turns = new SerialQueue();
  const inTurn = <T>(task: () => Promise<T>): Promise<T> => turns.run('', task);
  const uncached = new UncachedWriter(handle, inTurn);
  return {
    async read(into, offset) {
      let done = 0;
      for (let last = 1; last > 0 && done < into.length; done += last) {
        last = (await handle.read(into, done, into.length - done, offset + done)).bytesRead;
      }
      return done;
    },
    async write(bytes, offset) {
      for (const { start, end, isZero } of zeroRuns(bytes)) {
        const [run, at] = [bytes.subarray(start, end), offset + start];
        const isDone = isZero ? inTurn(() => leaveHole(handle, run, at).catch(explained)) : uncached.write(run, at);
        if (!(await isDone)) await inTurn(() => writeAll(handle, run, at));
      }
    },
    flush: () => handle.datasync().catch(explained),
    close: () => uncached.close().finally(() => inTurn(() => handle.close())),
  };
}

async function openOrCreate(path: string): Promise<OpenFile> {
  try {
    return await openFile(path, constants.O_RDWR | constants.O_CREAT, PRIVATE_MODE);
  } catch (error) {
    if (!['EACCES', 'EPERM'].includes(codeOf(error)) || !(await stat(path).then(isShared, () => false))) throw error;
    // A revision is added to the end of a shared file, which is read-only to everyone else.
    await chmod(path, PRIVATE_MODE);
    return openFile(path, 'r+').finally(() => chmod(path, SHARED_MODE));
  }
}

async function describe(root: string, path: string): Promise<ListedFile | undefined> {
  const stats = await statIfThere(join(root, path));
  if (!stats || !isFile(stats)) return undefined;
  // An inode's number may be more than a double holds.
  const exact = isShared(stats) ? await stat(join(root, path), { bigint: true }).catch(unlessMissing) : undefined;
  return { path, size: stats.size, family: exact && `${exact.ino}` };
}

export interface DiskVolume extends Required<Volume> {
  /** Readies a whole file for another program, which may write to it, and gives its absolute path. */
  handOut(path: string, size: number): Promise<string>;
  /** Makes a whole file from a small one outside the profile, if `copyIfBatched` does. */
  copyIn(path: string, source: string): Promise<CopiedFile | undefined>;
}

/** Plain files under the profile. */
export function diskVolume(root: string): DiskVolume {
  const create = (path: string): Promise<OpenFile> => openOrCreate(join(root, path));
  const links = new DiskLinks();
  /** Files that start together share one look at the free space. */
  let measuring: Promise<StatsFs> | undefined;
  return {
    openToRead: (path) => openFile(join(root, path), 'r').then(volumeFile, unlessMissing),
    async openToWrite(path) {
      const handle = await create(path).catch(unlessMissing);
      if (handle) return volumeFile(handle);
      await mkdir(dirname(join(root, path)), { recursive: true }).catch(explained);
      return create(path).then(volumeFile, explained);
    },
    size: (path) => statIfThere(join(root, path)).then((stats) => stats?.size),
    rename: (from, to) => renameFile(join(root, from), join(root, to)).catch(explained),
    async remove(path) {
      // Most of what is removed was never there, and `rm` is slow to find that out.
      if (await statIfThere(join(root, path), 'lstat'))
        await rm(join(root, path), { recursive: true, force: true, maxRetries: 3 });
    },
    names: async (folder) => (await readdir(join(root, folder)).catch(unlessMissing)) ?? [],
    describe: (path) => describe(root, path),
    link: (from, to) => links.link(join(root, from), join(root, to)),
    isShared: (path) => stat(join(root, path)).then(isShared, () => false),
    async trim(path, size, members) {
      const stats = await stat(join(root, path)).catch(unlessMissing);
      if (!stats || !isShared(stats) || stats.nlink !== members || stats.size <= size) return;
      const handle = await create(path);
      await handle.truncate(size).finally(() => handle.close());
    },
    copyIn: (path, source) => copyIfBatched(source, join(root, partPath(path)), join(root, path), PRIVATE_MODE),
    async handOut(path, size) {
      await links.makePrivate(join(root, path), size).catch(explained);
      return join(root, path);
    },
    async ensureRoom(bytes) {
      const { bavail, bsize } = await (measuring ??= statfs(root).finally(() => (measuring = undefined)));
      const free = Math.max(0, bavail * bsize - DISK_RESERVE_BYTES);
      if (bytes > free) throw new FerryError('disk-full.needs', { bytes, free });
    },
  };
}
