import * as z from 'zod';
import { contentSchemas, fileAnnounceSchema } from '../chat/chat-events';
import { hexSchema, idSchema } from '../ids';

/** A message with more files than this gives only their count and size. */
export const MAX_EARLY_FILES = 1000;

/** The message's id follows from these and from who is speaking, so nobody can say this of another's message. */
const subject = { conversationId: idSchema, nonce: hexSchema(16) };

/** A message that its author is going to sign once its files are hashed. It is never passed on. */
export const earlyMessageSchema = z.object({
  type: z.literal('early-message'),
  ...subject,
  ...contentSchemas.message.pick({ text: true, replyTo: true }).shape,
  folderName: fileAnnounceSchema.shape.name.optional(),
  count: z.int().positive(),
  size: z.int().nonnegative(),
  files: z
    .array(fileAnnounceSchema.omit({ type: true, messageId: true, fileId: true, root: true }))
    .max(MAX_EARLY_FILES),
});
export type EarlyMessage = z.infer<typeof earlyMessageSchema>;

export const earlyWithdrawnSchema = z.object({ type: z.literal('early-withdrawn'), ...subject });
