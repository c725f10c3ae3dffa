import { In, type DataSource, type EntityManager } from 'typeorm';
import type { recordCommands } from '../../../shared-kernel/ipc/records-contract';
import type { Api } from '../../../shared-kernel/ipc/rpc';
import type { Attachment, Conversation, Message } from '../../../shared-kernel/records';
import { AttachmentEntity } from '../entities/attachment-entity';
import { ConversationEntity } from '../entities/conversation-entity';
import { EventEntity } from '../entities/event-entity';
import { MessageEntity } from '../entities/message-entity';
import { SettingEntity } from '../entities/setting-entity';
import { emptyLog, eraseConversation } from '../erasing';
import { eachBatch } from './batches';
import { updateRow, upsertRows } from './bulk-rows';
import type { SealedPreviews } from './sealed-previews';

async function saveConversation(rows: EntityManager, record: Conversation): Promise<void> {
  await rows.upsert(ConversationEntity, { id: record.id, record }, ['id']);
}

async function saveAttachments(
  rows: EntityManager,
  attachments: Attachment[],
  previews: SealedPreviews,
): Promise<void> {
  await eachBatch(attachments, async (batch) => {
    const all = batch.map((row) => previews.attachmentRow(row));
    // A row that was read while the vault was locked has no thumbnail, and must not overwrite the sealed one.
    for (const group of [all.filter((row) => 'sealed' in row), all.filter((row) => !('sealed' in row))])
      await upsertRows(rows, AttachmentEntity, group);
  });
}

async function saveMessage(rows: EntityManager, record: Message, searchText: string): Promise<void> {
  const { id, conversationId, order } = record;
  await rows.upsert(MessageEntity, { id, conversationId, order, record }, ['id']);
  await rows.query('INSERT OR REPLACE INTO message_search (rowid, text) SELECT key, ? FROM messages WHERE id = ?', [
    searchText,
    id,
  ]);
}

export function commands(database: DataSource, previews: SealedPreviews): Api<typeof recordCommands> {
  return {
    async 'save-setting'(setting) {
      await database.manager.upsert(SettingEntity, setting, ['key']);
    },
    'save-table-rows': ({ table, rows }) =>
      database.transaction(async (manager) => {
        await eachBatch(rows, async (batch) => {
          for (const { id, value } of batch) {
            const key = `${table}/${id}`;
            if (value === undefined) await manager.delete(SettingEntity, { key });
            else await manager.upsert(SettingEntity, { key, value }, ['key']);
          }
        });
      }),
    'save-conversation': (conversation) => saveConversation(database.manager, conversation),
    'delete-conversation': ({ conversationId }) => eraseConversation(database, conversationId),
    async 'commit-events'({ conversation, events, messages, attachments }) {
      await database.transaction(async (rows) => {
        await saveConversation(rows, conversation);
        await eachBatch(events, (batch) =>
          rows.upsert(
            EventEntity,
            batch.map((event) => previews.eventRow(event)),
            ['conversationId', 'logId', 'seq'],
          ),
        );
        await eachBatch(messages, async (batch) => {
          for (const { message, searchText } of batch)
            await saveMessage(rows, previews.messageRecord(message), searchText);
        });
        await saveAttachments(rows, attachments, previews);
      });
      if (messages.some(({ message }) => message.deleted)) await emptyLog(database);
    },
    'save-attachment': ({ attachments }) =>
      database.transaction((rows) => saveAttachments(rows, attachments, previews)),
    'update-attachments': ({ changes }) =>
      database.transaction(async (rows) => {
        await eachBatch(changes, async (batch) => {
          for (const { id, change } of batch) await updateRow(rows, AttachmentEntity, id, change);
        });
      }),
    async 'delete-attachments-for-message'({ messageId }) {
      await database.transaction(async (rows) => {
        const found = await rows.query<{ id: string }[]>('SELECT id FROM attachments WHERE messageId = ?', [messageId]);
        await eachBatch(found, (batch) => rows.delete(AttachmentEntity, { id: In(batch.map(({ id }) => id)) }));
      });
      await emptyLog(database);
    },
  };
}
