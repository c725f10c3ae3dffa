import type { DataSource, EntityManager } from 'typeorm';
import type { recordCommands } from '../../shared-kernel/ipc/records-contract';
import type { Api } from '../../shared-kernel/ipc/rpc';
import type { Attachment, Conversation, Message } from '../../shared-kernel/records';
import { AttachmentEntity } from '../entities/attachment-entity';
import { ConversationEntity } from '../entities/conversation-entity';
import { EventEntity } from '../entities/event-entity';
import { MessageEntity } from '../entities/message-entity';
import { SettingEntity } from '../entities/setting-entity';
import { batchesOf } from './batches';

async function saveConversation(rows: EntityManager, record: Conversation): Promise<void> {
  await rows.upsert(ConversationEntity, { id: record.id, record }, ['id']);
}

async function saveAttachments(rows: EntityManager, attachments: Attachment[]): Promise<void> {
  for (const batch of batchesOf(attachments)) await rows.upsert(AttachmentEntity, batch, ['id']);
}

async function saveMessage(rows: EntityManager, record: Message, searchText: string): Promise<void> {
  const { id, conversationId, order } = record;
  await rows.upsert(MessageEntity, { id, conversationId, order, record }, ['id']);
  await rows.query('INSERT OR REPLACE INTO message_search (rowid, text) SELECT key, ? FROM messages WHERE id = ?', [
    searchText,
    id,
  ]);
}

export function commands(database: DataSource): Api<typeof recordCommands> {
  /** What was deleted would otherwise stay readable in the write-ahead log. */
  const emptyLog = (): Promise<void> => database.query('PRAGMA wal_checkpoint(TRUNCATE)');
  return {
    async 'save-setting'(setting) {
      await database.manager.upsert(SettingEntity, setting, ['key']);
    },
    'save-conversation': (conversation) => saveConversation(database.manager, conversation),
    async 'delete-conversation'({ conversationId }) {
      await database.transaction(async (rows) => {
        await rows.query(
          'DELETE FROM message_search WHERE rowid IN (SELECT key FROM messages WHERE conversationId = ?)',
          [conversationId],
        );
        for (const entity of [MessageEntity, EventEntity, AttachmentEntity])
          await rows.delete(entity, { conversationId });
        await rows.delete(ConversationEntity, { id: conversationId });
      });
      await emptyLog();
    },
    async 'commit-events'({ conversation, events, messages, attachments }) {
      await database.transaction(async (rows) => {
        await saveConversation(rows, conversation);
        for (const batch of batchesOf(events))
          await rows.upsert(EventEntity, batch, ['conversationId', 'logId', 'seq']);
        for (const { message, searchText } of messages) await saveMessage(rows, message, searchText);
        await saveAttachments(rows, attachments);
      });
      if (messages.some(({ message }) => message.deleted)) await emptyLog();
    },
    'save-attachment': ({ attachments }) => database.transaction((rows) => saveAttachments(rows, attachments)),
    async 'delete-attachments-for-message'({ messageId }) {
      await database.manager.delete(AttachmentEntity, { messageId });
    },
  };
}
