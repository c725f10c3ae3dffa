import * as z from 'zod';
import { storedLogIdSchema } from '../chat/chat-events';
import { idSchema } from '../ids';
import {
  attachmentChangeSchema,
  attachmentSchema,
  conversationSchema,
  eventRecordSchema,
  messageSchema,
} from '../records';
import type { Attachment, Conversation, EventRecord, HeldEvent, Message } from '../records';
import { inventoryContract } from './inventory-contract';
import { takes, type Api } from './rpc';

/** Keyed rows of JSON text. They are kept among the settings, as `table/id`. */
const table = z.enum(['relay-mail', 'relay-uploads', 'relay-answers', 'share-links', 'code-transfers', 'code-folders']);
export type TableName = z.infer<typeof table>;
const key = z.enum(['identity', 'settings', 'auto-downloads', 'early-downloads', 'storage', ...table.options]);
const limit = z.int().min(1).max(1000);
const conversationId = idSchema;
const logRange = z.object({ conversationId, logId: storedLogIdSchema, after: z.int(), limit });

const attachmentPageSchema = z.object({
  of: z.union([
    z.object({ conversationId, bucket: attachmentSchema.shape.bucket.optional() }),
    attachmentSchema.pick({ messageId: true }),
    attachmentSchema.pick({ state: true }),
  ]),
  /** The last row of the page before. */
  after: attachmentSchema.pick({ createdAt: true, messageId: true, position: true }).optional(),
  newestFirst: z.boolean().optional(),
  /** Leaves the previews out. */
  lean: z.boolean().optional(),
  limit,
});
export type AttachmentPageQuery = z.infer<typeof attachmentPageSchema>;

export const recordCommands = {
  'save-setting': takes(z.object({ key, value: z.string() })).returns(),
  /** In one transaction. A row with no value is removed. */
  'save-table-rows': takes(
    z.object({ table, rows: z.array(z.object({ id: z.string(), value: z.string().optional() })) }),
  ).returns(),
  'save-conversation': takes(conversationSchema).returns(),
  /** Removes it with its events, messages, search entries, attachment rows and inventory. */
  'delete-conversation': takes(z.object({ conversationId })).returns(),
  /** Inserts or replaces all of these in one transaction, which is durable when the call returns. */
  'commit-events': takes(
    z.object({
      conversation: conversationSchema,
      events: z.array(eventRecordSchema),
      /** `searchText` has been through foldForSearch. */
      messages: z.array(z.object({ message: messageSchema, searchText: z.string() })),
      attachments: z.array(attachmentSchema),
    }),
  ).returns(),
  'save-attachment': takes(z.object({ attachments: z.array(attachmentSchema) })).returns(),
  /** In one transaction. A row that is gone stays gone. */
  'update-attachments': takes(
    z.object({ changes: z.array(z.object({ id: idSchema, change: attachmentChangeSchema })) }),
  ).returns(),
  'delete-attachments-for-message': takes(z.object({ messageId: idSchema })).returns(),
};

export const recordQueries = {
  'get-setting': takes(z.object({ key })).returns<string | undefined>(),
  'get-table': takes(z.object({ table })).returns<{ id: string; value: string }[]>(),
  'get-conversations': takes(z.void()).returns<Conversation[]>(),
  /** Events of one log with a `seq` above `after`, ascending. */
  'get-events': takes(logRange).returns<EventRecord[]>(),
  'get-event-heads': takes(logRange).returns<HeldEvent[]>(),
  'get-events-about': takes(z.object({ conversationId, subjects: z.array(idSchema) })).returns<EventRecord[]>(),
  /**
   * Always oldest first. With `after`, the first `limit` messages whose order is greater; otherwise the last `limit`
   * whose order is less than `before`, or the last of all.
   */
  'get-messages': takes(
    z.object({ conversationId, before: z.string().optional(), after: z.string().optional(), limit }),
  ).returns<Message[]>(),
  'get-messages-by-id': takes(z.object({ ids: z.array(idSchema) })).returns<Message[]>(),
  /** Messages whose search text contains every one of the folded `terms`, newest first. */
  'search-messages': takes(
    z.object({ terms: z.array(z.string().min(1)).min(1).max(16), conversationId: conversationId.optional(), limit }),
  ).returns<Message[]>(),
  'get-attachment': takes(z.object({ id: idSchema })).returns<Attachment | undefined>(),
  /** Those that match every given filter, by `createdAt` and then `position`. `lean` lets previews be left out. */
  'get-all-attachments': takes(
    z.object({
      conversationId: conversationId.optional(),
      state: attachmentSchema.shape.state.optional(),
      roots: z.array(attachmentSchema.shape.root).optional(),
      lean: z.boolean().optional(),
    }),
  ).returns<Attachment[]>(),
  /** In the order of `createdAt`, `messageId` and `position`. */
  'get-attachment-page': takes(attachmentPageSchema).returns<Attachment[]>(),
  /** By `position`. */
  'get-attachments-for-message': takes(z.object({ messageId: idSchema })).returns<Attachment[]>(),
};

export const recordsContract = { ...recordCommands, ...recordQueries, ...inventoryContract };
/** The rows of a profile: SQLite on the desktop, IndexedDB in a browser. Calls take effect in the order made. */
export type Records = Api<typeof recordsContract>;
