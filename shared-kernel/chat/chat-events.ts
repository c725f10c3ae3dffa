import * as z from 'zod';
import { fileTraitsSchema } from '../files/file-traits';
import { hexSchema, idSchema, peerIdSchema } from '../ids';
import * as limits from '../limits';
import { relayUrlsSchema } from '../relay/relay-address';
import { storedFilesSchema } from '../relay/stored-copy';

export const EVENT_VERSION = 1;

const fileName = z.string().min(1).max(limits.MAX_FILE_NAME_LENGTH);
/** Folder names, outermost first. They are labels: a store never builds a path from them. */
export const folderPathSchema = z.array(fileName).max(limits.MAX_FOLDER_DEPTH);
/** A symbolic link. Its `target` is labels too, from the folder's top; only `planTree` may make a link's text of them. */
const folderLinkSchema = z.object({
  folder: folderPathSchema,
  name: fileName,
  target: z.array(fileName).max(limits.MAX_FOLDER_DEPTH + 1),
});
export type FolderLink = z.infer<typeof folderLinkSchema>;
export const folderLinksSchema = z.array(folderLinkSchema).max(limits.MAX_FILES_PER_MESSAGE);
const dimension = z.int().min(1).max(limits.MAX_PREVIEW_DIMENSION);

export const previewSchema = z.object({
  /** As displayed, after EXIF orientation. */
  width: dimension,
  height: dimension,
  /** A small JPEG, in base64. */
  thumbnail: z.base64().max(limits.MAX_THUMBNAIL_LENGTH).optional(),
  durationMs: z.int().nonnegative().optional(),
});
export type Preview = z.infer<typeof previewSchema>;

export const fileAnnounceSchema = z.object({
  type: z.literal('file-announce'),
  messageId: idSchema,
  fileId: idSchema,
  name: fileName,
  size: z.int().min(0).max(limits.MAX_FILE_BYTES),
  mimeType: z.string().max(255),
  root: hexSchema(32),
  folder: folderPathSchema.optional(),
  ...fileTraitsSchema.shape,
  /** Makes it a revision: the earlier file, in the same conversation, that it has grown from. */
  continues: idSchema.optional(),
  // A file is still worth having when its preview is not.
  preview: previewSchema.optional().catch(undefined),
});
export type FileAnnounce = z.infer<typeof fileAnnounceSchema>;

export function fitsMessageText(text: string): boolean {
  return new TextEncoder().encode(text).length <= limits.MAX_MESSAGE_TEXT_BYTES;
}
const text = z.string().max(limits.MAX_MESSAGE_TEXT_BYTES).refine(fitsMessageText);
export const displayNameSchema = z.string().trim().min(1).max(limits.MAX_DISPLAY_NAME_LENGTH);

const position = z.int().min(0).max(limits.MAX_FILES_PER_FOLDER);
export const partIdsSchema = z.array(idSchema).max(limits.MAX_FILES_PER_MESSAGE);
/** On the last message of a folder that takes several. `from` counts the files that its `parts` list. */
const wholeFolderSchema = z.object({
  name: fileName,
  from: position,
  size: z.int().nonnegative(),
  parts: partIdsSchema,
});

/** The content of each event type. One of any other type is stored and passed on, but not shown. */
export const contentSchemas = {
  message: z.object({
    text,
    /** The author's wall clock: shown, but never used for order. */
    sentAt: z.int().nonnegative(),
    replyTo: idSchema.optional(),
    files: z.array(fileAnnounceSchema).max(limits.MAX_FILES_PER_MESSAGE).default([]),
    folder: z
      .object({
        name: fileName,
        emptyFolders: z.array(folderPathSchema).max(limits.MAX_FILES_PER_MESSAGE),
        /** A link to a file is also among `files`, as a copy, for those who can't make links. */
        links: folderLinksSchema.optional().catch(undefined),
        whole: wholeFolderSchema.optional().catch(undefined),
      })
      .optional(),
  }),
  edit: z.object({ text }),
  delete: z.object({}),
  /** An empty `emoji` takes the author's reaction back. */
  reaction: z.object({ emoji: z.string().max(limits.MAX_REACTION_LENGTH) }),
  profile: z.object({ name: displayNameSchema }),
  leave: z.object({}),
  /** Where the author leaves mail. */
  relays: z.object({ urls: relayUrlsSchema }),
  stored: storedFilesSchema,
  /** Where the author first saw a misdated message. Those who also find it misdated sort it there. */
  dated: z.object({ at: z.int().nonnegative() }),
};
export type EventType = keyof typeof contentSchemas;
export type Content<T extends EventType> = z.infer<(typeof contentSchemas)[T]>;

export const eventHeadSchema = z.object({
  v: z.int().positive(),
  conversationId: idSchema,
  author: peerIdSchema,
  /** New each time that the author joins, so that one who erased a conversation never repeats a `seq`. */
  log: hexSchema(4),
  seq: z.int().positive(),
  /** Hybrid logical clock: the wall clock in ms, or one more than the latest event seen if that is greater. */
  clock: z.int().nonnegative(),
  /** Only where a misdated event has dragged `clock` along: the same rule, with such events left out. */
  time: z.int().nonnegative().optional().catch(undefined),
  type: z.string().max(64),
  /** On a message: the source of its id. */
  nonce: hexSchema(16).optional(),
  /**
   * On a message that lists part of a folder: the nonce of the folder's last message, which can only be the same
   * author's, and the position of the part's first file. It is in the head so that it outlasts a deletion.
   */
  part: z
    .object({ nonce: hexSchema(16), from: position })
    .optional()
    .catch(undefined),
  /** On an event about a message: that message's id. */
  target: idSchema.optional(),
  contentHash: hexSchema(32),
});
export type EventHead = z.infer<typeof eventHeadSchema>;

const signedHeadSchema = z.object({ head: z.string().max(4096), signature: hexSchema(64) });
export type SignedHead = z.infer<typeof signedHeadSchema>;

/**
 * `head` and `content` are JSON text, kept exactly as signed so that fields from newer versions survive.
 * The signature covers the content through its hash, which lets a deleted message lose its content and keep its
 * place in the log. `erasedBy` is then the author's delete event: proof that nobody else removed it.
 */
export const signedEventSchema = signedHeadSchema.extend({
  content: z.string().max(limits.MAX_EVENT_CONTENT_LENGTH).optional(),
  erasedBy: signedHeadSchema.optional(),
});
export type SignedEvent = z.infer<typeof signedEventSchema>;

/** Characters that it takes on the wire. Escaping can make that six times the length of its content. */
export function sentLength(event: SignedEvent): number {
  return JSON.stringify(event).length;
}

/** `${author}:${log}` */
export const logIdSchema = z.string().regex(/^[0-9a-f]{64}:[0-9a-f]{8}$/);
/** The last `seq` held of each log. Logs are held without gaps, so this describes a whole history. */
export const headsSchema = z
  .record(logIdSchema, z.int().nonnegative())
  .refine((heads) => Object.keys(heads).length <= limits.MAX_LOGS_PER_CONVERSATION);
export type Heads = z.infer<typeof headsSchema>;

/** For each log, the sum of the digests of the events held. Members with the same `seq` and another sum hold a fork. */
export const checksumsSchema = z
  .record(logIdSchema, hexSchema(16))
  .refine((checksums) => Object.keys(checksums).length <= limits.MAX_LOGS_PER_CONVERSATION);

/** Where events are stored: in their log, or beside it as rivals. */
export const storedLogIdSchema = z.string().regex(/^[0-9a-f]{64}:[0-9a-f]{8}(\/rivals)?$/);
