import { Between, In, LessThan, MoreThan, type DataSource } from 'typeorm';
import type { recordQueries } from '../../../shared-kernel/ipc/records-contract';
import type { Api } from '../../../shared-kernel/ipc/rpc';
import type { Attachment, EventRecord, Message } from '../../../shared-kernel/records';
import { AttachmentEntity } from '../entities/attachment-entity';
import { ConversationEntity } from '../entities/conversation-entity';
import { EventEntity } from '../entities/event-entity';
import { MessageEntity } from '../entities/message-entity';
import { SettingEntity } from '../entities/setting-entity';
import { attachmentPage, PREVIEW_COLUMNS } from './attachment-page';
import { eachBatch } from './batches';
import { among, selectRows } from './bulk-rows';
import type { SealedPreviews } from './sealed-previews';

function eventRecord({ subject, sealed: _, ...row }: EventEntity, content = row.event.content): EventRecord {
  return {
    ...row,
    subject: subject ?? undefined,
    event: content === undefined ? row.event : { ...row.event, content },
  };
}

async function inBatches<Key, Row>(keys: readonly Key[], find: (batch: Key[]) => Promise<Row[]>): Promise<Row[]> {
  return (await eachBatch(keys, find)).flat();
}

/** A term too short to have a trigram is found by reading. Each term is quoted, so none is taken for FTS syntax. */
async function search(
  database: DataSource,
  terms: string[],
  conversationId: string | undefined,
  limit: number,
): Promise<Message[]> {
  const indexed = terms.filter((term) => [...term].length >= 3);
  const conditions = terms
    .filter((term) => !indexed.includes(term))
    .map((term) => ['instr(message_search.text, ?) > 0', term]);
  if (indexed.length > 0)
    conditions.push(['message_search MATCH ?', indexed.map((term) => `"${term.replaceAll('"', '""')}"`).join(' ')]);
  if (conversationId) conditions.push(['messages.conversationId = ?', conversationId]);
  const rows = await database.query<{ record: string }[]>(
    `SELECT record FROM message_search CROSS JOIN messages ON messages.key = message_search.rowid
     WHERE ${conditions.map(([sql]) => sql).join(' AND ')} ORDER BY messages."order" DESC LIMIT ?`,
    [...conditions.map(([, value]) => value), limit],
  );
  return rows.map(({ record }) => JSON.parse(record) as Message);
}

export function queries(database: DataSource, previews: SealedPreviews): Api<typeof recordQueries> {
  const rows = database.manager;
  const attachments = (found: AttachmentEntity[]): Attachment[] => found.map((row) => previews.attachment(row));
  return {
    'get-setting': async ({ key }) => (await rows.findOneBy(SettingEntity, { key }))?.value,
    async 'get-table'({ table }) {
      // `0` is the character after `/`.
      const found = await rows.findBy(SettingEntity, { key: Between(`${table}/`, `${table}0`) });
      return found.map(({ key, value }) => ({ id: key.slice(table.length + 1), value }));
    },
    'get-conversations': async () => (await rows.find(ConversationEntity)).map(({ record }) => record),
    async 'get-events'({ conversationId, logId, after, limit }) {
      const where = { conversationId, logId, seq: MoreThan(after) };
      const events: EventRecord[] = [];
      for (const row of await rows.find(EventEntity, { where, order: { seq: 'ASC' }, take: limit })) {
        const content = previews.signedContent(row);
        // Peers take an event only as it was signed, and a log only without gaps: the rest waits for the vault.
        if (row.sealed && content === undefined) break;
        events.push(eventRecord(row, content));
      }
      return events;
    },
    async 'get-event-heads'({ conversationId, logId, after, limit }) {
      const found = await database.query<{ seq: number; head: string; erased: number }[]>(
        `SELECT seq, event -> 'head' AS head, json_type(event, '$.content') IS NULL AS erased FROM events
         WHERE conversationId = ? AND logId = ? AND seq > ? ORDER BY seq LIMIT ?`,
        [conversationId, logId, after, limit],
      );
      // Parsed here, because SQLite would alter a head that holds half of a surrogate pair.
      return found.map(({ seq, head, erased }) => ({ seq, head: JSON.parse(head) as string, erased: erased === 1 }));
    },
    async 'get-events-about'({ conversationId, subjects }) {
      const found = await inBatches(subjects, (batch) =>
        rows.findBy(EventEntity, { conversationId, subject: In(batch) }),
      );
      return found.map((row) => eventRecord(row));
    },
    async 'get-messages'({ conversationId, before, after, limit }) {
      const bound =
        after !== undefined ? { order: MoreThan(after) } : before !== undefined ? { order: LessThan(before) } : {};
      const order = { order: after === undefined ? 'DESC' : 'ASC' } as const;
      const page = (await rows.find(MessageEntity, { where: { conversationId, ...bound }, order, take: limit })).map(
        ({ record }) => record,
      );
      return after === undefined ? page.reverse() : page;
    },
    async 'get-messages-by-id'({ ids }) {
      return (await inBatches(ids, (batch) => rows.findBy(MessageEntity, { id: In(batch) }))).map(
        ({ record }) => record,
      );
    },
    'search-messages': ({ terms, conversationId, limit }) => search(database, terms, conversationId, limit),
    'get-attachment': async ({ id }) => attachments(await rows.findBy(AttachmentEntity, { id }))[0],
    async 'get-all-attachments'({ conversationId, state, roots, lean }) {
      const conditions = [
        ...(conversationId ? [{ where: 'conversationId = ?', values: [conversationId] }] : []),
        ...(state ? [{ where: 'state = ?', values: [state] }] : []),
        ...(roots ? [among('root', roots)] : []),
      ];
      const found = await selectRows(rows, AttachmentEntity, {
        where: conditions.map(({ where }) => where).join(' AND ') || 'TRUE',
        values: conditions.flatMap(({ values }) => values),
        without: lean ? PREVIEW_COLUMNS : [],
      });
      return attachments(found).sort((a, b) => a.createdAt - b.createdAt || a.position - b.position);
    },
    'get-attachment-page': async (query) => attachments(await attachmentPage(rows, query)),
    'get-attachments-for-message': async ({ messageId }) =>
      attachments(await rows.find(AttachmentEntity, { where: { messageId }, order: { position: 'ASC' } })),
  };
}
