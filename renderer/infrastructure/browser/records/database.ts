import { openDB, type DBSchema, type IDBPDatabase, type IDBPTransaction, type StoreNames } from 'idb';
import { FerryError } from '../../../../shared-kernel/errors/ferry-error';
import { describeError } from '../../../../shared-kernel/errors/describe';
import { NO_CONVERSATION } from '../../../../shared-kernel/files/attachment-path';
import type { Attachment, Conversation, EventRecord, Message } from '../../../../shared-kernel/records';
import { isDomError, storageFull } from '../storage-errors';

const DATABASE_NAME = 'ferry';
const DATABASE_VERSION = 2;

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

export interface Schema extends DBSchema {
  settings: { key: string; value: string };
  conversations: { key: string; value: Conversation };
  events: { key: [string, string, number]; value: EventRecord; indexes: { subject: [string, string] } };
  messages: { key: string; value: Message; indexes: { order: [string, string] } };
  search: { key: [string, string]; value: SearchEntry };
  attachments: {
    key: string;
    value: Attachment;
    indexes: { message: string; conversation: string; state: string; root: string } & Record<PagedIndex, IDBValidKey>;
  };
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

function upgrade(database: Database, from: number, _to: number | null, transaction: Upgrade): void {
  if (from < 1) createStores(database);
  // A failed request aborts the upgrade, and opening then fails with its reason.
  if (from < 2) upgradeTo2(transaction).catch(() => undefined);
}

export async function openDatabase(): Promise<Database> {
  try {
    return await openDB<Schema>(DATABASE_NAME, DATABASE_VERSION, { upgrade });
  } catch (error) {
    if (isDomError(error, 'QuotaExceededError')) throw storageFull();
    if (isDomError(error, 'VersionError')) {
      throw new FerryError(
        'newer-version',
        'The history in this browser was saved by a newer version of Ferry, and has been left as it is. ' +
          'Ask whoever runs this server to update it.',
      );
    }
    throw new FerryError(
      'no-storage',
      `This browser does not let Ferry keep its history (${describeError(error)}). ` +
        'Allow this site to store data, or leave private browsing, then reload.',
    );
  }
}

/** Every compound key that begins with `first`: an array sorts after any string or number. */
export function keysUnder(first: string): IDBKeyRange {
  return IDBKeyRange.bound([first], [first, []]);
}
