import 'reflect-metadata';
import { join } from 'node:path';
import Sqlite, { type Database } from 'better-sqlite3';
import { DataSource } from 'typeorm';
import { FerryError } from '../../shared-kernel/errors/ferry-error';
import { AttachmentEntity } from './entities/attachment-entity';
import { ConversationEntity } from './entities/conversation-entity';
import { EventEntity } from './entities/event-entity';
import { MessageEntity } from './entities/message-entity';
import { SettingEntity } from './entities/setting-entity';
import { FirstSchema } from './migrations/1797724800000-first-schema';
import { AttachmentPages } from './migrations/1797800000000-attachment-pages';

const MIGRATIONS = [FirstSchema, AttachmentPages];

function refuseIfNewer(database: Database): void {
  const known = MIGRATIONS.map((Migration) => new Migration().name as string);
  const hasRun = database.prepare(`SELECT 1 FROM sqlite_schema WHERE name = 'migrations'`).get();
  const applied = hasRun ? database.prepare<[], string>('SELECT name FROM migrations').pluck().all() : [];
  if (applied.every((name) => known.includes(name))) return;
  throw new FerryError(
    'newer-profile',
    'This profile was last used by a newer version of Ferry. Update Ferry to open it. Nothing has been changed.',
  );
}

function prepare(database: Database): void {
  try {
    refuseIfNewer(database);
    database.pragma('journal_mode = WAL');
    // An event that has been sent must never be forgotten, or its number would be used again.
    database.pragma('synchronous = FULL');
    database.pragma('secure_delete = ON');
  } catch (error) {
    database.close();
    throw error;
  }
}

/** SQLite's failures, in words for the person. */
export function explained(error: unknown): unknown {
  const { code } = (error ?? {}) as { code?: unknown };
  if (code === 'SQLITE_FULL')
    return new FerryError('disk-full', 'The disk is full, so this could not be saved. Free some space and try again.');
  if (typeof code !== 'string' || !/^SQLITE_(CORRUPT|NOTADB)/.test(code)) return error;
  return new FerryError(
    'damaged-profile',
    "Ferry's database, ferry.sqlite in the profile folder, is damaged. Nothing has been changed. Restore it from a backup, or move it away to start afresh.",
  );
}

/** `nativeBinding` replaces better-sqlite3's own build, for a runtime that can't load that. */
export function openDatabase(profileDir: string, nativeBinding?: string): Promise<DataSource> {
  return new DataSource({
    type: 'better-sqlite3',
    driver: Sqlite,
    nativeBinding,
    database: join(profileDir, 'ferry.sqlite'),
    prepareDatabase: prepare,
    entities: [AttachmentEntity, ConversationEntity, EventEntity, MessageEntity, SettingEntity],
    migrations: MIGRATIONS,
    migrationsRun: true,
  }).initialize();
}

/** What was deleted would otherwise stay readable in the write-ahead log. */
export async function emptyLog(database: DataSource): Promise<void> {
  await database.query('PRAGMA wal_checkpoint(TRUNCATE)');
}

/** `secure_delete` misses the copies that a row leaves behind when pages are rearranged, so the file is rebuilt. */
export async function scrub(database: DataSource): Promise<void> {
  await database.query('VACUUM').catch((error: unknown) => {
    // Deleting is how a full disk is freed, so it must not need room.
    if ((error as { code?: unknown }).code !== 'SQLITE_FULL') throw error;
  });
  await emptyLog(database);
}
