import 'reflect-metadata';
import { join } from 'node:path';
import Sqlite, { type Database } from 'better-sqlite3';
import { DataSource } from 'typeorm';
import { FerryError } from '../../shared-kernel/errors/ferry-error';
import { AttachmentEntity } from './entities/attachment-entity';
import { ConversationEntity } from './entities/conversation-entity';
import { EventEntity } from './entities/event-entity';
import { FolderEntity, InventoryEntity } from './entities/inventory-entities';
import { MessageEntity } from './entities/message-entity';
import { SettingEntity } from './entities/setting-entity';
import { FirstSchema } from './migrations/1797724800000-first-schema';
import { AttachmentPages } from './migrations/1797800000000-attachment-pages';
import { Inventory } from './migrations/1797810000000-inventory';
import { FileTraits } from './migrations/1797820000000-file-traits';

const MIGRATIONS = [FirstSchema, AttachmentPages, Inventory, FileTraits];

/** For every connection that writes. */
export const CONNECTION_PRAGMAS = [
  // An event that has been sent must never be forgotten, or its number would be used again.
  'synchronous = FULL',
  'secure_delete = ON',
];

function refuseIfNewer(database: Database): void {
  const known = MIGRATIONS.map((Migration) => new Migration().name as string);
  const hasRun = database.prepare(`SELECT 1 FROM sqlite_schema WHERE name = 'migrations'`).get();
  const applied = hasRun ? database.prepare<[], string>('SELECT name FROM migrations').pluck().all() : [];
  if (applied.every((name) => known.includes(name))) return;
  throw new FerryError('newer-profile.database');
}

function prepare(database: Database): void {
  try {
    refuseIfNewer(database);
    database.pragma('journal_mode = WAL');
    for (const pragma of CONNECTION_PRAGMAS) database.pragma(pragma);
  } catch (error) {
    database.close();
    throw error;
  }
}

/** SQLite's failures, as Ferry's own. */
export function explained(error: unknown): unknown {
  const { code } = (error ?? {}) as { code?: unknown };
  if (code === 'SQLITE_FULL') return new FerryError('disk-full.database');
  if (typeof code !== 'string' || !/^SQLITE_(CORRUPT|NOTADB)/.test(code)) return error;
  return new FerryError('damaged-profile.database');
}

/** `nativeBinding` replaces better-sqlite3's own build, for a runtime that can't load that. */
export function openDatabase(profileDir: string, nativeBinding?: string): Promise<DataSource> {
  return new DataSource({
    type: 'better-sqlite3',
    driver: Sqlite,
    nativeBinding,
    database: join(profileDir, 'ferry.sqlite'),
    prepareDatabase: prepare,
    entities: [
      AttachmentEntity,
      ConversationEntity,
      EventEntity,
      FolderEntity,
      InventoryEntity,
      MessageEntity,
      SettingEntity,
    ],
    migrations: MIGRATIONS,
    migrationsRun: true,
  }).initialize();
}
