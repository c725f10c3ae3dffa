import * as z from 'zod';
import { folderLinksSchema, folderPathSchema } from '../chat/chat-events';
import { FerryError } from '../errors/ferry-error';
import { fileTraitsSchema } from '../files/file-traits';
import { hexSchema } from '../ids';
import { MAX_FILE_NAME_LENGTH } from '../limits';

const MAX_REMARK_LENGTH = 300;
const MAX_PROBLEM_LENGTH = 4096;

const count = z.int().nonnegative();
const digest = hexSchema(32);
const sessionId = z.string().max(128);
/** Text of the other end's that is shown to the person. */
const remark = z
  .string()
  .transform((text) => text.slice(0, MAX_REMARK_LENGTH))
  .optional()
  .catch(undefined);
/** Why the other end has stopped, as a Problem in JSON. Version 1 and Dropgate send and read only the text beside it. */
const problem = z.string().max(MAX_PROBLEM_LENGTH).optional().catch(undefined);
/** `mime` is sent for Dropgate's sake. Ferry goes by the name. */
const file = { name: z.string().max(MAX_FILE_NAME_LENGTH), size: count, mime: remark };
const offeredFile = z.object({
  name: file.name,
  size: count,
  folder: folderPathSchema.optional(),
  ...fileTraitsSchema.shape,
});
const offeredFolder = z.object({
  name: file.name.min(1).optional(),
  emptyFolders: z.array(folderPathSchema),
  links: folderLinksSchema,
});
/** An end that can link says so with the capabilities that it has in a room. */
const link = z.array(z.string().max(64)).max(64).optional().catch(undefined);

/** Of Ferry's additions, Dropgate gets only `ferry` and `problem`, which it ignores. The rest need `ferry` in both hellos. */
const messageSchema = z.discriminatedUnion('t', [
  z.object({
    t: z.literal('hello'),
    protocolVersion: z.number(),
    sessionId: sessionId.catch(''),
    ferry: z.object({ v: z.int().positive(), commitment: digest.optional(), link }).optional().catch(undefined),
  }),
  z.object({ t: z.literal('ferry_nonce'), nonce: digest }),
  // These seven need `link` in both hellos.
  z.object({
    t: z.literal('ferry_offer'),
    files: z.array(offeredFile),
    folder: offeredFolder.optional(),
    more: z.boolean(),
  }),
  z.object({ t: z.literal('ferry_preparing'), done: count }),
  z.object({ t: z.literal('ferry_early') }),
  z.object({ t: z.literal('ferry_roots'), from: count, roots: z.array(digest) }),
  z.object({ t: z.literal('ferry_link'), text: z.string() }),
  z.object({ t: z.literal('ferry_progress'), received: count, rate: count }),
  z.object({ t: z.literal('ferry_done') }),

  z.object({ t: z.literal('file_list'), fileCount: count, files: z.array(z.object(file)), totalSize: count }),
  z.object({ t: z.literal('meta'), sessionId, ...file, fileIndex: count.nullish() }),
  z.object({ t: z.literal('ready') }),
  z.object({ t: z.literal('chunk'), seq: count, offset: count, size: count, total: count }),
  z.object({ t: z.literal('chunk_ack'), seq: count, received: count }),
  z.object({ t: z.literal('file_end'), fileIndex: count, attempt: count.nullish(), sha256: digest.optional() }),
  z.object({ t: z.literal('file_end_ack'), fileIndex: count, received: count, size: count }),
  z.object({ t: z.literal('end'), attempt: count.nullish(), sha256: digest.optional() }),
  z.object({ t: z.literal('end_ack'), received: count, total: count }),
  z.object({ t: z.literal('ping'), timestamp: count.catch(0) }),
  // `busy`: the receiver's disk is what the transfer is waiting for.
  z.object({ t: z.literal('pong'), timestamp: count.catch(0), busy: z.boolean().optional() }),
  z.object({ t: z.literal('error'), message: remark, code: remark, problem }),
  z.object({ t: z.literal('cancelled'), reason: remark, message: remark, problem }),
  z.object({
    t: z.literal('resume'),
    sessionId,
    receivedBytes: count,
    fileIndex: count.optional(),
    /** The receiver has the files' roots. */
    linked: z.boolean().optional(),
    proof: digest.optional(),
  }),
  z.object({ t: z.literal('resume_ack'), resumeFromOffset: count, accepted: z.boolean(), proof: digest.optional() }),
]);

/** `data` stands for the bare bytes that follow a `chunk`. */
export type Message = z.infer<typeof messageSchema> | { t: 'data'; bytes: Uint8Array };
export type MessageOf<T extends Message['t']> = Extract<Message, { t: T }>;

export const FERRY_EXTRAS_VERSION = 1;

const TYPES = new Set<unknown>(messageSchema.options.map(({ shape }) => shape.t.value));

/** Undefined for what a newer version may have added. */
export function parseMessage(value: unknown): Message | undefined {
  if (value instanceof Uint8Array) return { t: 'data', bytes: value };
  const type = typeof value === 'object' && value !== null && 't' in value ? value.t : undefined;
  if (!TYPES.has(type)) return undefined;
  const { data, error } = messageSchema.safeParse(value);
  if (error)
    throw new FerryError('malformed.field', { type: String(type), field: error.issues[0]?.path.join('.') ?? '' });
  return data;
}
