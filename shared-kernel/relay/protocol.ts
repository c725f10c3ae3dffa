import * as z from 'zod';
import { hexSchema } from '../ids';
import { fragmentIdSchema, fragmentJsonSchema } from './fragment';
import { MAX_BATCH_FRAGMENTS, MAX_LETTER_BYTES } from './relay-limits';
import { expirySchema } from './stored-copy';

export const RPC_PATH = '/rpc';
export const UPLOAD_PATH = '/v1/upload';
export const DOWNLOAD_PATH = '/v1/download';
export const BUNDLE_HEADER = 'ferry-bundle';
export const TTL_HEADER = 'ferry-ttl';

/** Why a relay refuses, with the HTTP status and the JSON-RPC code of each reason. */
export const REFUSALS = {
  invalid: { status: 400, code: -32602 },
  unauthorized: { status: 401, code: -32001 },
  'over-quota': { status: 507, code: -32002 },
  'relay-full': { status: 507, code: -32003 },
  'no-mailbox': { status: 404, code: -32004 },
  'too-large': { status: 413, code: -32005 },
  busy: { status: 503, code: -32006 },
  'mailbox-full': { status: 507, code: -32007 },
};
export type Reason = keyof typeof REFUSALS;
export const refusalSchema = z.object({ reason: z.string(), message: z.string().max(500) });

const token = z.string();
const count = z.int().nonnegative();
export const ttlSchema = count.max(100 * 365 * 24 * 3600);
/** Names fragments that expire and are deleted together. Whoever knows it, and the token, can delete them. */
export const bundleSchema = hexSchema(32);
export const idsSchema = z.array(fragmentIdSchema).max(MAX_BATCH_FRAGMENTS);
export const uploadedSchema = z.object({ ids: idsSchema, expiresAt: expirySchema });

/** Whoever knows a mailbox's key may read and write it. The relay keeps only its hash. */
const mailboxKey = hexSchema(32);
const mailboxSchema = z.object({
  /** Every letter that has been posted under this epoch is kept until `expiresAt` at least. */
  epoch: hexSchema(8),
  expiresAt: expirySchema,
  /** The position of its newest letter. */
  last: count,
  /**
   * Absent from a version 1 relay, whose letters expire together and are dropped when there are too many. This `epoch`
   * is new only when the mailbox is made anew, and `expiresAt` is that of a letter posted now.
   */
  perLetter: z.object({ epoch: hexSchema(8), ttlSeconds: count, expiresAt: expirySchema }).optional(),
});
export type MailboxState = z.infer<typeof mailboxSchema>;
const sealed = z
  .string()
  .max(Math.ceil(MAX_LETTER_BYTES / 3) * 4)
  .regex(/^[\w+/]*={0,2}$/);
/** A letter replaces the one in its slot. Slots are never shown, so only a letter's writer can replace it. */
const letterSchema = z.object({ slot: hexSchema(16), sealed });
export type Letter = z.infer<typeof letterSchema>;
export const MAX_BATCH_LETTERS = 100;
export const MAX_CHECKED_MAILBOXES = 256;

/** Every JSON-RPC method. The first two are Nullspace's. */
export const METHODS = {
  v1_upload_frag: { params: z.tuple([token, fragmentJsonSchema, ttlSchema]), result: fragmentIdSchema },
  v1_download_frag: { params: z.tuple([fragmentIdSchema]), result: z.unknown() },
  v1_delete_frag: { params: z.tuple([token, fragmentIdSchema]), result: z.boolean() },
  /** Renews a bundle, and says which of these fragments it lacks. */
  v1_keep_bundle: {
    params: z.tuple([token, bundleSchema, idsSchema, ttlSchema]),
    result: z.object({ missing: idsSchema, expiresAt: expirySchema }),
  },
  v1_delete_bundle: { params: z.tuple([token, bundleSchema]), result: z.boolean() },
  v1_account: {
    params: z.tuple([token]),
    result: z.object({ used: count, quota: count, maxLinkBytes: count, maxTtlSeconds: count }),
  },
  v1_open_mailbox: { params: z.tuple([token, mailboxKey, ttlSchema]), result: mailboxSchema },
  v1_check_mail: {
    params: z.tuple([z.array(mailboxKey).max(MAX_CHECKED_MAILBOXES)]),
    result: z.array(mailboxSchema.nullable()),
  },
  /** Refused with `no-mailbox` unless the epoch is one of the mailbox's two. */
  v1_post_mail: {
    params: z.tuple([mailboxKey, hexSchema(8), z.array(letterSchema).max(MAX_BATCH_LETTERS)]),
    result: mailboxSchema,
  },
  /** The first letters after a position. */
  v1_read_mail: {
    params: z.tuple([mailboxKey, count]),
    result: z.array(z.object({ position: count, sealed })).max(MAX_BATCH_LETTERS),
  },
};
export type Method = keyof typeof METHODS;
export type Params<M extends Method> = z.output<(typeof METHODS)[M]['params']>;
export type Result<M extends Method> = z.output<(typeof METHODS)[M]['result']>;
