import { execFile } from 'node:child_process';
import { stat, utimes, writeFile } from 'node:fs/promises';
import { promisify } from 'node:util';

/** The mark is a write, which must not change the time that the file was sent with. */
async function markForWindows(path: string): Promise<void> {
  const { atime, mtime } = await stat(path);
  await writeFile(`${path}:Zone.Identifier`, '[ZoneTransfer]\r\nZoneId=3\r\n');
  await utimes(path, atime, mtime);
}

/**
 * Tells the system that a file came from another computer, so that SmartScreen, Protected View and Gatekeeper
 * check it. Linux has no such mark, and neither have FAT disks, so a failure is no reason to stop.
 */
export async function markAsDownloaded(path: string): Promise<void> {
  if (process.platform === 'win32') {
    await markForWindows(path).catch(() => undefined);
  } else if (process.platform === 'darwin') {
    const value = `0081;${Math.floor(Date.now() / 1000).toString(16)};Ferry;`;
    await promisify(execFile)('/usr/bin/xattr', ['-rw', 'com.apple.quarantine', value, path]).catch(() => undefined);
  }
}
