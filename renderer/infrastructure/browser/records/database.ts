import { openDB, type DBSchema, type IDBPDatabase } from 'idb';
import { FerryError } from '../../../../shared-kernel/errors/ferry-error';
import { describeError } from '../../../../shared-kernel/errors/describe';
import type { Attachment, Conversation, EventRecord, Message } from '../../../../shared-kernel/records';
import { isDomError, storageFull } from '../storage-errors';

const DATABASE_NAME = 'ferry';
const DATABASE_VERSION = 1;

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
    indexes: { message: string; conversation: string; state: string; root: string };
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

export async function openDatabase(): Promise<Database> {
  try {
    return await openDB<Schema>(DATABASE_NAME, DATABASE_VERSION, { upgrade: createStores });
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
