import { constants } from 'node:fs';
import { mkdir, open, rename, rm, stat, statfs, type FileHandle } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { FerryError } from '../../shared-kernel/ferry-error';
import { formatBytes } from '../../shared-kernel/format-bytes';
import { DISK_RESERVE_BYTES } from '../../shared-kernel/limits';
import type { Volume, VolumeFile } from '../../shared-kernel/store/volume';

function codeOf(error: unknown): string {
  return (error as NodeJS.ErrnoException).code ?? '';
}

function explained(error: unknown): never {
  if (!['ENOSPC', 'EDQUOT'].includes(codeOf(error))) throw error;
  throw new FerryError('disk-full', 'The disk is full.');
}

export function unlessMissing(error: unknown): undefined {
  return ['ENOENT', 'ENOTDIR'].includes(codeOf(error)) ? undefined : explained(error);
}

export function volumeFile(handle: FileHandle): VolumeFile {
  return {
    async read(into, offset) {
      let done = 0;
      for (let last = 1; last > 0 && done < into.length; done += last) {
        last = (await handle.read(into, done, into.length - done, offset + done)).bytesRead;
      }
      return done;
    },
    async write(bytes, offset) {
      for (let done = 0; done < bytes.length;) {
        done += (await handle.write(bytes, done, bytes.length - done, offset + done).catch(explained)).bytesWritten;
      }
    },
    flush: () => handle.datasync().catch(explained),
    close: () => handle.close(),
  };
}

/** Plain files under the profile. */
export function diskVolume(root: string): Volume {
  const create = (path: string): Promise<FileHandle> =>
    open(join(root, path), constants.O_RDWR | constants.O_CREAT, 0o600);
  return {
    openToRead: (path) => open(join(root, path), 'r').then(volumeFile, unlessMissing),
    async openToWrite(path) {
      const handle = await create(path).catch(unlessMissing);
      if (handle) return volumeFile(handle);
      await mkdir(dirname(join(root, path)), { recursive: true }).catch(explained);
      return create(path).then(volumeFile, explained);
    },
    size: (path) => stat(join(root, path)).then(({ size }) => size, unlessMissing),
    rename: (from, to) => rename(join(root, from), join(root, to)).catch(explained),
    remove: (path) => rm(join(root, path), { recursive: true, force: true, maxRetries: 3 }),
    async ensureRoom(bytes) {
      const { bavail, bsize } = await statfs(root);
      const free = Math.max(0, bavail * bsize - DISK_RESERVE_BYTES);
      if (bytes > free)
        throw new FerryError(
          'disk-full',
          `This needs ${formatBytes(bytes)} of disk space, and ${formatBytes(free)} is free.`,
        );
    },
  };
}
