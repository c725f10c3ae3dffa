import type { DataSource, EntityManager } from 'typeorm';
import type { recordCommands } from '../../../shared-kernel/ipc/records-contract';
import type { Api } from '../../../shared-kernel/ipc/rpc';
import type { Conversation, Message } from '../../../shared-kernel/records';
import { emptyLog, scrub } from '../database';
import { AttachmentEntity } from '../entities/attachment-entity';
import { ConversationEntity } from '../entities/conversation-entity';
import { EventEntity } from '../entities/event-entity';
import { MessageEntity } from '../entities/message-entity';
import { SettingEntity } from '../entities/setting-entity';
import { batchesOf } from './batches';
import type { SealedPreviews } from './sealed-previews';

async function saveConversation(rows: EntityManager, record: Conversation): Promise<void> {
  await rows.upsert(ConversationEntity, { id: record.id, record }, ['id']);
}

async function saveAttachments(rows: EntityManager, attachments: AttachmentEntity[]): Promise<void> {
  // A row that was read while the vault was locked has no thumbnail, and must not overwrite the sealed one.
  const groups = [attachments.filter((row) => 'sealed' in row), attachments.filter((row) => !('sealed' in row))];
  for (const batch of groups.flatMap(batchesOf)) await rows.upsert(AttachmentEntity, batch, ['id']);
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
        // Merges the search index anew, so that no page of it is still keyed by a deleted word.
        await rows.query(`INSERT INTO message_search (message_search) VALUES ('optimize')`);
      });
      await scrub(database);
    },
    async 'commit-events'({ conversation, events, messages, attachments }) {
      await database.transaction(async (rows) => {
        await saveConversation(rows, conversation);
        for (const batch of batchesOf(events.map((event) => previews.eventRow(event))))
          await rows.upsert(EventEntity, batch, ['conversationId', 'logId', 'seq']);
        for (const { message, searchText } of messages)
          await saveMessage(rows, previews.messageRecord(message), searchText);
        await saveAttachments(
          rows,
          attachments.map((row) => previews.attachmentRow(row)),
        );
      });
      if (messages.some(({ message }) => message.deleted)) await emptyLog(database);
    },
    'save-attachment': ({ attachments }) =>
      database.transaction((rows) =>
        saveAttachments(
          rows,
          attachments.map((row) => previews.attachmentRow(row)),
        ),
      ),
    'update-attachments': ({ changes }) =>
      database.transaction(async (rows) => {
        for (const { id, change } of changes) await rows.update(AttachmentEntity, { id }, change);
      }),
    async 'delete-attachments-for-message'({ messageId }) {
      await database.manager.delete(AttachmentEntity, { messageId });
      await emptyLog(database);
    },
  };
}
