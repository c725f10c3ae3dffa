import * as z from 'zod';
import { bucketSchema, storedFileSchema } from './files/attachment-path';
import {
  checksumsSchema,
  fileAnnounceSchema,
  folderLinksSchema,
  folderPathSchema,
  headsSchema,
  logIdSchema,
  partIdsSchema,
  previewSchema,
  signedEventSchema,
  storedLogIdSchema,
} from './chat/chat-events';
import { fileTraitsSchema } from './files/file-traits';
import { hexSchema, idSchema, peerIdSchema } from './ids';
import { relayUrlsSchema } from './relay/relay-address';

const count = z.int().nonnegative();

export const roomAccessSchema = z.object({
  secret: hexSchema(32),
  /** Addresses of one signaling server, tried in turn: a host may be on several networks. */
  servers: z.array(z.string().max(512)).max(8),
  token: z.string().max(512).optional(),
  /** From the invite: where to look for mail before any member has been heard from. */
  relays: relayUrlsSchema.optional(),
  /** The server is this computer's own. */
  hosted: z.boolean(),
});
export type RoomAccess = z.infer<typeof roomAccessSchema>;

/** `always` is never evicted. `never` is fetched when it is opened, and evicted once it is no longer in use. */
export const keepSchema = z.enum(['always', 'never']);
export type Keep = z.infer<typeof keepSchema>;

export const conversationSchema = z.object({
  id: idSchema,
  kind: z.enum(['room', 'direct']),
  /** A room's name; empty for a direct conversation. */
  name: z.string(),
  room: roomAccessSchema.optional(),
  /** The other person in a direct conversation. */
  peerId: peerIdSchema.optional(),
  left: z.boolean(),
  /** A direct conversation that was deleted here. Its `heads` keep the old history out until a new message shows it. */
  hidden: z.boolean().optional(),
  createdAt: count,
  /** When this person last made an invite to it. Mail is then kept whole for whoever may join. */
  invitedAt: count.optional(),
  /** The log that this profile writes to. */
  log: hexSchema(4),
  heads: headsSchema,
  /** Absent in what version 1 stored. A log has none if version 1 deleted its early events here. */
  checksums: checksumsSchema.optional(),
  /** The logs that have rivals. */
  forked: z.array(logIdSchema).optional(),
  /** Our log has events, from this `seq` on, to be repeated: those with rivals, and all up to `through`. */
  contested: z.object({ from: count, through: count.optional() }).optional(),
  /** Events of our log have been repeated for someone who could not show that they had them. */
  repeated: z.boolean().optional(),
  /** The greatest clock seen, and the greatest that could be believed. */
  clock: count,
  time: count.optional(),
  /** Among the misdated messages that sort elsewhere than by their clocks: the earliest such clock, and the first order. */
  moved: z.object({ clock: count, order: z.string() }).optional(),
  /** `order` is that of a person's last `profile` or `leave`, and `nameOrder` that of their last `profile`. */
  members: z.record(
    peerIdSchema,
    z.object({ name: z.string(), left: z.boolean(), order: z.string(), nameOrder: z.string().optional() }),
  ),
  /** The relays that each member last named. */
  relays: z.record(peerIdSchema, z.object({ urls: relayUrlsSchema, order: z.string() })).optional(),
  /** How far this profile's log has been handed to a connection, and how far someone has confirmed it. */
  sentSeq: count,
  deliveredSeq: count,
  /** A stretch of our log that the other person counts as held and has deleted, so that nothing can confirm it. */
  unproved: z.object({ from: count, through: count }).optional(),
  /** As `deliveredSeq`, for each log from before this person deleted the conversation and joined again. */
  earlierReceipts: z.record(hexSchema(4), count).optional(),
  /** How far our log has been read back from each member who gives no checksum for it. */
  readBack: z.record(peerIdSchema, count).optional(),
  /** The parts of each large folder that we are publishing, by the id that its last message is to have. */
  openFolders: z.record(idSchema, partIdsSchema).optional(),
  unread: count,
  draft: z.string(),
  /** For those of its files that have no rule of their own. */
  keep: keepSchema.optional(),
  /** The newest message, for the conversation list. It was deleted if it has neither `summary` nor `files`. */
  latest: z
    .object({ order: z.string(), author: peerIdSchema, summary: z.string(), time: count, files: count.optional() })
    .optional(),
});
export type Conversation = z.infer<typeof conversationSchema>;

export const eventRecordSchema = z.object({
  conversationId: idSchema,
  /** For a rival, these are not the event's own log and `seq`, but where it is stored. */
  logId: storedLogIdSchema,
  seq: count,
  /** The message that this event is, or is about. */
  subject: idSchema.optional(),
  event: signedEventSchema,
});
export type EventRecord = z.infer<typeof eventRecordSchema>;

/** A stored event without its content, which may be large, or sealed in the vault. */
export interface HeldEvent {
  seq: number;
  head: string;
  erased: boolean;
}

/** A message as it now stands, worked out from the events about it. */
export const messageSchema = z.object({
  id: idSchema,
  conversationId: idSchema,
  author: peerIdSchema,
  log: hexSchema(4),
  seq: count,
  /** Sorts as plain ASCII text, is unique, and is the same on every computer. */
  order: z.string(),
  /** When it was sent by the author's clock, but no later than when it arrived by ours. */
  time: count,
  text: z.string(),
  replyTo: idSchema.optional(),
  edited: z.boolean(),
  deleted: z.boolean(),
  reactions: z.array(z.object({ emoji: z.string(), authors: z.array(peerIdSchema) })),
  /** Files that get a card each. Empty when they are a `set`. */
  files: z.array(fileAnnounceSchema),
  /** A folder, or too many files for a card each. The files themselves are in the attachment rows. */
  set: z
    .object({
      name: z.string().optional(),
      count,
      size: count,
      emptyFolders: z.array(folderPathSchema),
      links: folderLinksSchema.optional(),
      /** The earlier messages that list the rest of a large folder's files. */
      parts: partIdsSchema.optional(),
    })
    .optional(),
});
export type Message = z.infer<typeof messageSchema>;

export const attachmentSchema = storedFileSchema.extend({
  id: idSchema,
  messageId: idSchema,
  conversationId: idSchema,
  /** Equal to `conversationId` in a room; null in a direct conversation. */
  roomId: idSchema.nullable(),
  name: z.string(),
  mimeType: z.string(),
  bucket: bucketSchema,
  createdAt: count,
  /** Null for a file that came with no message; `cameBy` then says how. */
  uploaderPeerId: peerIdSchema.nullable(),
  cameBy: z.enum(['code', 'share-link']).nullish(),
  /** Its place among its message's files. */
  position: count,
  folder: folderPathSchema,
  ...fileTraitsSchema.shape,
  preview: previewSchema.nullable(),
  /** `wanted` resumes by itself after a restart. `lost` was complete, until it was changed, moved or deleted. */
  state: z.enum(['offered', 'wanted', 'paused', 'complete', 'lost']),
  /** The file that this is a revision of. */
  continues: idSchema.nullish(),
  keep: keepSchema.nullish(),
  /** When it was last received, shown or opened. */
  usedAt: count.nullish(),
  /** Ferry removed it to save space. */
  evicted: z.boolean().nullish(),
});
export type Attachment = z.infer<typeof attachmentSchema>;

/** The parts of an attachment row that change during its life. */
export const attachmentChangeSchema = attachmentSchema
  .pick({ state: true, keep: true, usedAt: true, evicted: true })
  .partial();
export type AttachmentChange = z.infer<typeof attachmentChangeSchema>;

/** Letters that Unicode does not take apart. */
const PLAIN_LETTERS: Record<string, string> = { ς: 'σ', ł: 'l', ø: 'o', đ: 'd', ħ: 'h' };

/** Stored text and queries both pass through this, so that search ignores case, accents and width in any script. */
export function foldForSearch(text: string): string {
  return text
    .normalize('NFKD')
    .replace(/[\u0300-\u036f]/g, '')
    .toUpperCase()
    .toLowerCase()
    .replace(/[ςłøđħ]/g, (letter) => PLAIN_LETTERS[letter] ?? letter)
    .normalize('NFC');
}
