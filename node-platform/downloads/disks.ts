import { mkdir, stat } from 'node:fs/promises';
import { dirname } from 'node:path';
import { FerryError } from '../../shared-kernel/errors/ferry-error';

/** A folder, and where its disk was mounted when it was chosen. */
export interface FolderOnDisk {
  path: string;
  disk: string;
}

/**
 * The mount point of the disk that `path` is on, or would be on if it were made; empty if there is none. Unlike a disk's
 * number, this is the same after a restart.
 */
export async function diskOf(path: string): Promise<string> {
  let found: { top: string; device: number } | undefined;
  for (let at = path, below = ''; at !== below; below = at, at = dirname(at)) {
    const device = (await stat(at).catch(() => undefined))?.dev;
    if (found && device !== found.device) break;
    if (device !== undefined) found = { top: at, device };
  }
  return found?.top ?? '';
}

/** Makes a folder that is missing, unless that is because its disk is: it would then be made on another. */
export async function ensureFolder({ path, disk }: FolderOnDisk): Promise<void> {
  if (await stat(path).catch(() => undefined)) return;
  if ((await diskOf(path)) !== disk) throw new FerryError('cannot-save.unplugged', { folder: path });
  await mkdir(path, { recursive: true });
}
