import type { DataSource } from 'typeorm';
import { runInBackground, type Statement } from './background-sql';
import { CONNECTION_PRAGMAS } from './database';

/** A row of `settings`, from the moment that a scrub is needed until one has finished. */
const OWED = 'scrub-owed';
const NOTE_OWED: Statement = [`INSERT OR REPLACE INTO settings (key, value) VALUES (?, '')`, OWED];
const EMPTY_LOG = 'PRAGMA wal_checkpoint(TRUNCATE)';

function run(database: DataSource, statements: Statement[]): Promise<void> {
  return runInBackground(database, [
    ...CONNECTION_PRAGMAS.map((pragma): Statement => [`PRAGMA ${pragma}`]),
    ...statements,
  ]);
}

/**
 * What was deleted would otherwise stay readable in the write-ahead log. This can stay on the caller's thread: SQLite
 * checkpoints whenever the log reaches 4 MiB, so there is never more than that to copy.
 */
export async function emptyLog(database: DataSource): Promise<void> {
  await database.query(EMPTY_LOG);
}

/** `secure_delete` misses the copies that a row leaves behind when pages are rearranged, so the file is rebuilt. */
export async function scrub(database: DataSource): Promise<void> {
  try {
    await run(database, [
      NOTE_OWED,
      // Merges the search index anew, so that no page of it is still keyed by a deleted word.
      [`INSERT INTO message_search (message_search) VALUES ('optimize')`],
      ['VACUUM'],
      [EMPTY_LOG],
      ['DELETE FROM settings WHERE key = ?', OWED],
    ]);
  } catch (error) {
    // Deleting is how a full disk is freed, so it must not need room. The scrub stays owed.
    if ((error as { code?: unknown }).code !== 'SQLITE_FULL') throw error;
    await run(database, [[EMPTY_LOG]]);
  }
}

/** Finishes a scrub that a crash or a full disk has cut short. */
export async function scrubIfOwed(database: DataSource): Promise<void> {
  const owed = await database.query<unknown[]>('SELECT 1 FROM settings WHERE key = ?', [OWED]);
  if (owed.length > 0) await scrub(database);
}

/** Deletes all of a conversation's rows at once, and then every trace of them. */
export async function eraseConversation(database: DataSource, id: string): Promise<void> {
  const tables = ['messages', 'events', 'attachments', 'inventory', 'folders'];
  await run(database, [
    ['BEGIN IMMEDIATE'],
    ['DELETE FROM message_search WHERE rowid IN (SELECT key FROM messages WHERE conversationId = ?)', id],
    ...tables.map((table): Statement => [`DELETE FROM ${table} WHERE conversationId = ?`, id]),
    ['DELETE FROM conversations WHERE id = ?', id],
    NOTE_OWED,
    ['COMMIT'],
  ]);
  await scrub(database);
}
