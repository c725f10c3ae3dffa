import { accessSync, chmodSync, constants, existsSync, mkdirSync, rmSync, truncateSync } from 'node:fs';
import { join } from 'node:path';
import Sqlite from 'better-sqlite3';
import { FerryError } from '../shared-kernel/errors/ferry-error';
import { hasCode, systemCodeOf } from '../shared-kernel/errors/system-code';
import { randomHex } from '../shared-kernel/ids';
import type { LogFile } from './log-file';

type Unlock = () => void;

/** A disk with no locks, such as NFS without its lock service, gives any of these: even the one for a lock that is held. */
const LOCK_REFUSED = ['SQLITE_BUSY', 'SQLITE_IOERR_LOCK', 'SQLITE_IOERR_RDLOCK'];

/** Fails with the reason if the folder can't be made or written to. */
export function makeProfileFolder(folder: string): void {
  try {
    mkdirSync(folder, { recursive: true, mode: 0o700 });
    accessSync(folder, constants.W_OK | constants.X_OK);
  } catch (error) {
    const systemCode = systemCodeOf(error);
    throw systemCode ? new FerryError('unusable-profile.folder', { folder, systemCode }) : error;
  }
}

/**
 * Keeps a second process off the profile, and gives the way to let go. Node has no file locks, so this borrows SQLite's,
 * on an empty database: the system frees them when the process ends, however it ends, on every platform.
 */
export function lockProfile(folder: string, log: LogFile['write'], nativeBinding?: string): Unlock {
  const path = join(folder, 'profile.lock');
  try {
    return takeOrMend(path, nativeBinding);
  } catch (error) {
    if (hasCode(error, ...LOCK_REFUSED)) {
      if (hasLocks(folder, nativeBinding)) throw new FerryError('profile-in-use', { folder });
      throw new FerryError('unusable-profile.no-locks', { folder });
    }
    // The file holds nothing of the person's, so trouble with it must not keep them from their messages.
    log('The profile is open without its lock', error);
    return () => undefined;
  }
}

function take(path: string, nativeBinding?: string): Unlock {
  const lock = new Sqlite(path, { nativeBinding, timeout: 0 });
  try {
    // With no journal on disk, a full disk does not stop the lock from being taken.
    lock.pragma('journal_mode = MEMORY');
    lock.exec('BEGIN EXCLUSIVE');
    // SQLite opens a read-only file without complaint, and only a write shows that it took no lock. It is never committed.
    lock.pragma('user_version = 1');
  } catch (error) {
    lock.close();
    throw error;
  }
  return () => void lock.close();
}

function takeOrMend(path: string, nativeBinding?: string): Unlock {
  try {
    return take(path, nativeBinding);
  } catch (error) {
    if (hasCode(error, ...LOCK_REFUSED) || !existsSync(path)) throw error;
    // Emptied and not replaced, so that two processes that mend it together still contend for one file.
    chmodSync(path, 0o600);
    truncateSync(path);
    return take(path, nativeBinding);
  }
}

/** Tries a file that nobody else can be holding. */
function hasLocks(folder: string, nativeBinding?: string): boolean {
  const path = join(folder, `profile.lock-${randomHex(4)}`);
  try {
    take(path, nativeBinding)();
    return true;
  } catch (error) {
    return !hasCode(error, ...LOCK_REFUSED);
  } finally {
    rmSync(path, { force: true });
  }
}
