import { join } from 'node:path';
import Sqlite from 'better-sqlite3';
import { FerryError } from '../shared-kernel/errors/ferry-error';

/**
 * Keeps a second process off the profile, and gives the way to let go. Node has no file locks, so this borrows SQLite's,
 * on an empty database: the system frees them when the process ends, however it ends, on every platform.
 */
export function lockProfile(folder: string, nativeBinding?: string): () => void {
  const lock = new Sqlite(join(folder, 'profile.lock'), { nativeBinding, timeout: 0 });
  try {
    // With no journal on disk, a full disk does not stop the lock from being taken.
    lock.pragma('journal_mode = MEMORY');
    lock.exec('BEGIN EXCLUSIVE');
  } catch (error) {
    lock.close();
    throw (error as { code?: unknown }).code === 'SQLITE_BUSY' ? new FerryError('profile-in-use', { folder }) : error;
  }
  return () => void lock.close();
}
