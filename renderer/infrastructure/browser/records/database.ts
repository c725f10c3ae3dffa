import { openDB, type DBSchema, type IDBPDatabase, type IDBPTransaction, type StoreNames } from 'idb';
import { FerryError, problemOf } from '../../../../shared-kernel/errors/ferry-error';
import { NO_CONVERSATION } from '../../../../shared-kernel/files/attachment-path';
import type { FolderRecord, InventoryEntry } from '../../../../shared-kernel/ipc/inventory-contract';
import type { Attachment, Conversation, EventRecord, Message } from '../../../../shared-kernel/records';
import { isDomError, storageFull } from '../storage-errors';

const DATABASE_NAME = 'ferry';
const DATABASE_VERSION = 3;

/** What each of these indexes of attachments is keyed by, ahead of the order of a page. */
const PAGED_INDEXES = {
  'message-page': ['messageId'],
  'state-page': ['state'],
  'conversation-page': ['conversationId'],
  'bucket-page': ['conversationId', 'bucket'],
};
export type PagedIndex = keyof typeof PAGED_INDEXES;

/** Kept apart from its message, so that a search reads no thumbnails. */
export interface SearchEntry {
  conversationId: string;
  id: string;
  order: string;
  text: string;
}

/** What each of these indexes of attachments is keyed by, ahead of the order of use. */
const USE_INDEXES = { use: [], 'use-by-keep': ['keep'], 'use-by-conversation': ['conversationId'] };

/** A boolean can't be a key, so an unclaimed entry has its path twice. */
export type IndexedEntry = Omit<InventoryEntry, 'unclaimed'> & { unclaimedPath?: string };

export interface Schema extends DBSchema {
  settings: { key: string; value: string };
  conversations: { key: string; value: Conversation };
  events: { key: [string, string, number]; value: EventRecord; indexes: { subject: [string, string] } };
  messages: { key: string; value: Message; indexes: { order: [string, string] } };
  search: { key: [string, string]; value: SearchEntry };
  attachments: {
    key: string;
    value: Attachment;
    indexes: { message: string; conversation: string; state: string; root: string; continues: string } & Record<
      PagedIndex | keyof typeof USE_INDEXES,
      IDBValidKey
    >;
  };
  inventory: { key: string; value: IndexedEntry; indexes: { family: string; unclaimed: string } };
  folders: { key: string; value: FolderRecord };
}
export type Database = IDBPDatabase<Schema>;

function createStores(database: Database): void {
  database.createObjectStore('settings');
  database.createObjectStore('conversations', { keyPath: 'id' });
  database
    .createObjectStore('events', { keyPath: ['conversationId', 'logId', 'seq'] })
    .createIndex('subject', ['conversationId', 'subject']);
  database.createObjectStore('messages', { keyPath: 'id' }).createIndex('order', ['conversationId', 'order']);
  database.createObjectStore('search', { keyPath: ['conversationId', 'id'] });
  const attachments = database.createObjectStore('attachments', { keyPath: 'id' });
  attachments.createIndex('message', 'messageId');
  attachments.createIndex('conversation', 'conversationId');
  attachments.createIndex('root', 'root');
  attachments.createIndex('state', 'state');
}

type Upgrade = IDBPTransaction<Schema, StoreNames<Schema>[], 'versionchange'>;

async function upgradeTo2(transaction: Upgrade): Promise<void> {
  const attachments = transaction.objectStore('attachments');
  for (const [name, scope] of Object.entries(PAGED_INDEXES))
    attachments.createIndex(name as PagedIndex, [...scope, 'createdAt', 'messageId', 'position']);
  // Version 1 gave a made-up uploader to each file that came with no message.
  for await (const cursor of attachments.index('conversation').iterate(NO_CONVERSATION)) {
    const cameBy = cursor.value.uploaderPeerId === 'c0de'.repeat(16) ? 'code' : 'share-link';
    await cursor.update({ ...cursor.value, uploaderPeerId: null, cameBy });
  }
}

function upgradeTo3(database: Database, transaction: Upgrade): void {
  const attachments = transaction.objectStore('attachments');
  attachments.createIndex('continues', 'continues');
  for (const [name, scope] of Object.entries(USE_INDEXES))
    attachments.createIndex(name as keyof typeof USE_INDEXES, [...scope, 'state', 'usedAt', 'id']);
  const inventory = database.createObjectStore('inventory', { keyPath: 'path' });
  inventory.createIndex('family', 'family');
  inventory.createIndex('unclaimed', 'unclaimedPath');
  database.createObjectStore('folders', { keyPath: 'conversationId' });
}

function upgrade(database: Database, from: number, _to: number | null, transaction: Upgrade): void {
  if (from < 1) createStores(database);
  // A failed request aborts the upgrade, and opening then fails with its reason.
  if (from < 2) upgradeTo2(transaction).catch(() => undefined);
  if (from < 3) upgradeTo3(database, transaction);
}

export async function openDatabase(): Promise<Database> {
  try {
    return await openDB<Schema>(DATABASE_NAME, DATABASE_VERSION, { upgrade });
  } catch (error) {
    if (isDomError(error, 'QuotaExceededError')) throw storageFull();
    if (isDomError(error, 'VersionError')) throw new FerryError('newer-version.history');
    throw new FerryError('no-storage.history', { cause: problemOf(error) });
  }
}

/** Every compound key that begins with `first`: an array sorts after any string or number. */
export function keysUnder(first: string): IDBKeyRange {
  return IDBKeyRange.bound([first], [first, []]);
}
