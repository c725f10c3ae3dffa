import { In, LessThan, MoreThan, type DataSource } from 'typeorm';
import type { recordQueries } from '../../shared-kernel/ipc/records-contract';
import type { Api } from '../../shared-kernel/ipc/rpc';
import type { EventRecord, Message } from '../../shared-kernel/records';
import { AttachmentEntity } from '../entities/attachment-entity';
import { ConversationEntity } from '../entities/conversation-entity';
import { EventEntity } from '../entities/event-entity';
import { MessageEntity } from '../entities/message-entity';
import { SettingEntity } from '../entities/setting-entity';
import { batchesOf } from './batches';

function eventRecord({ subject, ...row }: EventEntity): EventRecord {
  return { ...row, subject: subject ?? undefined };
}

async function inBatches<Key, Row>(keys: readonly Key[], find: (batch: Key[]) => Promise<Row[]>): Promise<Row[]> {
  return (await Promise.all(batchesOf(keys).map(find))).flat();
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

export function queries(database: DataSource): Api<typeof recordQueries> {
  const rows = database.manager;
  return {
    'get-setting': async ({ key }) => (await rows.findOneBy(SettingEntity, { key }))?.value,
    'get-conversations': async () => (await rows.find(ConversationEntity)).map(({ record }) => record),
    async 'get-events'({ conversationId, logId, after, limit }) {
      const where = { conversationId, logId, seq: MoreThan(after) };
      return (await rows.find(EventEntity, { where, order: { seq: 'ASC' }, take: limit })).map(eventRecord);
    },
    async 'get-events-about'({ conversationId, subjects }) {
      const found = await inBatches(subjects, (batch) =>
        rows.findBy(EventEntity, { conversationId, subject: In(batch) }),
      );
      return found.map(eventRecord);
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
    'get-attachment': async ({ id }) => (await rows.findOneBy(AttachmentEntity, { id })) ?? undefined,
    'get-all-attachments': ({ conversationId, state }) =>
      rows.find(AttachmentEntity, {
        where: { ...(conversationId && { conversationId }), ...(state && { state }) },
        order: { createdAt: 'ASC', position: 'ASC' },
      }),
    'get-attachments-for-message': ({ messageId }) =>
      rows.find(AttachmentEntity, { where: { messageId }, order: { position: 'ASC' } }),
  };
}
