import { constants } from 'node:fs';
import { open } from 'node:fs/promises';
import { basename } from 'node:path';
import { diskError } from '../disk-errors';

/** Part of a picked file. Its `stamp` changes with any write, so the reader can tell that all parts are of one version. */
export async function readPickedPart(
  path: string,
  offset: number,
  length: number,
): Promise<{ bytes: Uint8Array; size: number; stamp: string }> {
  try {
    // If a pipe has taken the file's place, opening it would otherwise wait for a writer.
    const file = await open(path, constants.O_RDONLY | constants.O_NONBLOCK);
    try {
      const { buffer, bytesRead } = await file.read(new Uint8Array(length), 0, length, offset);
      const { size, mtimeMs, ino } = await file.stat();
      return { bytes: buffer.subarray(0, bytesRead), size, stamp: [size, mtimeMs, ino].join(':') };
    } finally {
      await file.close();
    }
  } catch (error) {
    throw diskError('read', basename(path), error);
  }
}
