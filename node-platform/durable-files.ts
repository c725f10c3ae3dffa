// The `atomically` package is no substitute: it never flushes the folder, takes a short write on a full disk for a
// whole one, and ends the process on SIGTERM before a server can close.
import { open, rename, rm, writeFile } from 'node:fs/promises';
import { dirname } from 'node:path';
import { hasCode } from '../shared-kernel/errors/system-code';

/** Ends the name of a file that is being written. A crash can leave one behind. */
export const UNFINISHED = '.tmp';

/** The folder has gone, or its system can't flush folders, as Windows and some network disks can't. */
const NOTHING_TO_FLUSH = ['ENOENT', 'EACCES', 'EPERM', 'EISDIR', 'EBADF', 'EINVAL', 'ENOTSUP'];

/** After a crash or a power cut, the file has all its old content or all the new. Write to one path at a time. */
export async function replaceFile(path: string, content: Uint8Array | string): Promise<void> {
  await writeWhole(path, content);
  await flushFolder(dirname(path));
}

/** The first half of `replaceFile`, for a caller that writes many files and then flushes their folder once. */
export async function writeWhole(path: string, content: Uint8Array | string): Promise<void> {
  try {
    await writeFile(path + UNFINISHED, content, { flush: true, mode: 0o600 });
    await rename(path + UNFINISHED, path);
  } catch (error) {
    // Why the write failed matters more than why tidying up did.
    await rm(path + UNFINISHED, { force: true }).catch(() => undefined);
    throw error;
  }
}

/** Makes the names in a folder survive a power cut. */
export async function flushFolder(path: string): Promise<void> {
  try {
    const folder = await open(path);
    await folder.sync().finally(() => folder.close());
  } catch (error) {
    if (!hasCode(error, ...NOTHING_TO_FLUSH)) throw error;
  }
}
