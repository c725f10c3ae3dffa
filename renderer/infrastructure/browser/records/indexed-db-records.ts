import type { Records } from '../../../../shared-kernel/ipc/records-contract';
import type { Attachment, EventRecord, Message } from '../../../../shared-kernel/records';
import { attachmentPage } from './attachment-page';
import { keysUnder, type Database } from './database';
import { indexedDbInventory, pathsIn } from './inventory';
import { searchMessageIds } from './message-search';
import { write, type Stores } from './write';

const HISTORY: Stores = ['conversations', 'events', 'messages', 'search', 'attachments'];

function eventsIn(
  database: Database,
  { conversationId, logId, after, limit }: Parameters<Records['get-events']>[0],
): Promise<EventRecord[]> {
  return database.getAll(
    'events',
    IDBKeyRange.bound([conversationId, logId, after], [conversationId, logId, Infinity], true),
    limit,
  );
}

async function messagePage(
  database: Database,
  { conversationId, before, after, limit }: Parameters<Records['get-messages']>[0],
): Promise<Message[]> {
  const index = database.transaction('messages').store.index('order');
  if (after !== undefined) {
    return index.getAll(IDBKeyRange.bound([conversationId, after], [conversationId, []], true), limit);
  }
  // getAll reads only forwards in most browsers, so a cursor first steps back to where the page begins.
  const end = [conversationId, before ?? []];
  const newest = await index.openKeyCursor(IDBKeyRange.bound([conversationId], end, false, true), 'prev');
  const oldest = limit > 1 ? await newest?.advance(limit - 1) : newest;
  return index.getAll(IDBKeyRange.bound(oldest?.key ?? [conversationId], end, false, true));
}

async function messagesById(database: Database, ids: readonly string[]): Promise<Message[]> {
  const { store } = database.transaction('messages');
  return (await Promise.all(ids.map((id) => store.get(id)))).filter((message) => message !== undefined);
}

async function allAttachments(
  database: Database,
  { conversationId, state, roots }: Parameters<Records['get-all-attachments']>[0],
): Promise<Attachment[]> {
  const { store } = database.transaction('attachments');
  const rows = roots
    ? (await Promise.all([...new Set(roots)].map((root) => store.index('root').getAll(root)))).flat()
    : await (conversationId ? store.index('conversation').getAll(conversationId) : store.index('state').getAll(state));
  return rows
    .filter((row) => (!state || row.state === state) && (!conversationId || row.conversationId === conversationId))
    .sort((a, b) => a.createdAt - b.createdAt || a.position - b.position);
}

/** Every call begins its transaction before it first waits, which is what keeps calls in the order made. */
export function indexedDbRecords(database: Database): Records {
  return {
    ...indexedDbInventory(database),

    'save-setting': ({ key, value }) =>
      write(database, ['settings'], 'strict', (tx) => tx.objectStore('settings').put(value, key)),

    'save-table-rows': ({ table, rows }) =>
      write(database, ['settings'], 'strict', (tx) => {
        const store = tx.objectStore('settings');
        return Promise.all(
          rows.map(({ id, value }) =>
            value === undefined ? store.delete(`${table}/${id}`) : store.put(value, `${table}/${id}`),
          ),
        );
      }),

    'save-conversation': (conversation) =>
      write(database, ['conversations'], 'default', (tx) => tx.objectStore('conversations').put(conversation)),

    'delete-conversation': ({ conversationId }) =>
      write(database, [...HISTORY, 'inventory', 'folders'], 'strict', async (tx) => {
        const folder = (await tx.objectStore('folders').get(conversationId))?.folder;
        const messages = tx.objectStore('messages');
        const attachments = tx.objectStore('attachments');
        const messageIds = await messages.index('order').getAllKeys(keysUnder(conversationId));
        const fileIds = await attachments.index('conversation').getAllKeys(conversationId);
        await Promise.all([
          tx.objectStore('conversations').delete(conversationId),
          tx.objectStore('events').delete(keysUnder(conversationId)),
          tx.objectStore('search').delete(keysUnder(conversationId)),
          tx.objectStore('folders').delete(conversationId),
          ...(folder ? [tx.objectStore('inventory').delete(pathsIn(folder))] : []),
          ...messageIds.map((id) => messages.delete(id)),
          ...fileIds.map((id) => attachments.delete(id)),
        ]);
      }),

    'commit-events': ({ conversation, events, messages, attachments }) =>
      write(database, HISTORY, 'strict', (tx) =>
        Promise.all([
          tx.objectStore('conversations').put(conversation),
          ...events.map((event) => tx.objectStore('events').put(event)),
          ...messages.map(({ message }) => tx.objectStore('messages').put(message)),
          ...messages.map(({ message: { conversationId, id, order }, searchText }) =>
            tx.objectStore('search').put({ conversationId, id, order, text: searchText }),
          ),
          ...attachments.map((row) => tx.objectStore('attachments').put(row)),
        ]),
      ),

    'save-attachment': ({ attachments }) =>
      write(database, ['attachments'], 'default', (tx) =>
        Promise.all(attachments.map((row) => tx.objectStore('attachments').put(row))),
      ),

    'update-attachments': ({ changes }) =>
      write(database, ['attachments'], 'default', (tx) => {
        const store = tx.objectStore('attachments');
        return Promise.all(
          changes.map(async ({ id, change }) => {
            const row = await store.get(id);
            if (row) await store.put({ ...row, ...change });
          }),
        );
      }),

    'delete-attachments-for-message': ({ messageId }) =>
      write(database, ['attachments'], 'default', async (tx) => {
        const store = tx.objectStore('attachments');
        const ids = await store.index('message').getAllKeys(messageId);
        await Promise.all(ids.map((id) => store.delete(id)));
      }),

    'get-setting': ({ key }) => database.get('settings', key),
    async 'get-table'({ table }) {
      const { store } = database.transaction('settings');
      // `0` is the character after `/`.
      const range = IDBKeyRange.bound(`${table}/`, `${table}0`);
      const [keys, values] = await Promise.all([store.getAllKeys(range), store.getAll(range)]);
      return keys.map((key, at) => ({ id: key.slice(table.length + 1), value: values[at] ?? '' }));
    },
    'get-conversations': () => database.getAll('conversations'),

    'get-events': (range) => eventsIn(database, range),
    'get-event-heads': async (range) =>
      (await eventsIn(database, range)).map(({ seq, event: { head, content } }) => ({
        seq,
        head,
        erased: content === undefined,
      })),

    async 'get-events-about'({ conversationId, subjects }) {
      const index = database.transaction('events').store.index('subject');
      return (await Promise.all([...new Set(subjects)].map((id) => index.getAll([conversationId, id])))).flat();
    },

    'get-messages': (query) => messagePage(database, query),
    'get-messages-by-id': ({ ids }) => messagesById(database, [...new Set(ids)]),
    'search-messages': async (query) => messagesById(database, await searchMessageIds(database, query)),

    'get-attachment': ({ id }) => database.get('attachments', id),
    'get-all-attachments': (filter) => allAttachments(database, filter),
    'get-attachment-page': (query) => attachmentPage(database, query),
    'get-attachments-for-message': async ({ messageId }) =>
      (await database.getAllFromIndex('attachments', 'message', messageId)).sort((a, b) => a.position - b.position),
  };
}
