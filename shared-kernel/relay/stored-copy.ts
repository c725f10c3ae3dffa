import * as z from 'zod';
import { hexSchema, idSchema } from '../ids';
import { MAX_FILE_BYTES, MAX_FILE_NAME_LENGTH } from '../limits';
import { relayUrlSchema } from './relay-address';
import { MAX_FAN_OUT, MAX_RELAYS } from './relay-limits';

export const ATTACHMENT_ROOT_TYPE = 'application/vnd.nullspace.v1.attachment';

/** A fragment's id, and the size of all the plaintext under it. */
export type Child = [id: string, size: number];
export const childrenSchema = z.array(z.tuple([hexSchema(32), z.int().min(0).max(MAX_FILE_BYTES)])).max(MAX_FAN_OUT);

export function sizeOf(children: readonly Child[]): number {
  return children.reduce((sum, [, size]) => sum + size, 0);
}

/** 32 bytes in base64url without padding. */
export const contentKeySchema = z.string().regex(/^[\w-]{42}[AEIMQUYcgkosw048]$/);

const attachmentRootSchema = z.object({
  filename: z.string().max(MAX_FILE_NAME_LENGTH),
  mime: z.string().max(255),
  children: childrenSchema,
  content_key: contentKeySchema,
});
export type AttachmentRoot = z.infer<typeof attachmentRootSchema>;

/** Milliseconds since 1970. Up to the last that a Date holds, which stands for no expiry. */
export const NEVER = 8.64e15;
export const expirySchema = z.int().min(0).max(NEVER);

/** The relay's clock decides when something goes, and this computer's may be a little behind it. */
const CLOCK_SLACK_MS = 60_000;

export function hasExpired(expiresAt: number, now: number): boolean {
  return now + CLOCK_SLACK_MS >= expiresAt;
}

export const placeSchema = z.object({ url: relayUrlSchema, expiresAt: expirySchema });
export type Place = z.infer<typeof placeSchema>;

/** A file's bytes and its blocks of piece hashes, as two trees under one key. */
export const treesSchema = z.object({ key: contentKeySchema, data: childrenSchema, hashes: childrenSchema });
export type Trees = z.infer<typeof treesSchema>;

/** All that is needed to fetch a file from one relay. */
export const storedCopySchema = treesSchema.extend(placeSchema.shape);
export type StoredCopy = z.infer<typeof storedCopySchema>;

/** The content of a `stored` event: some of a message's files, and the relays that hold them. */
export const storedFilesSchema = z.object({
  places: z.array(placeSchema).max(MAX_RELAYS),
  files: z.array(
    z.object({
      fileId: idSchema,
      mime: z.literal(ATTACHMENT_ROOT_TYPE),
      body: attachmentRootSchema,
      hashes: childrenSchema,
    }),
  ),
});
