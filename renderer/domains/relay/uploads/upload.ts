import * as z from 'zod';
import { problem } from '../../../../shared-kernel/errors/ferry-error';
import { problemSchema } from '../../../../shared-kernel/errors/problem';
import { idSchema } from '../../../../shared-kernel/ids';
import { relayAccessSchema } from '../../../../shared-kernel/relay/relay-address';
import { placeSchema, treesSchema } from '../../../../shared-kernel/relay/stored-copy';
import type { Identity } from '../../identity/identity';

/** Files that go to the relays together, as one bundle on each. */
export const uploadSchema = z.object({
  id: idSchema,
  use: z.enum(['message', 'link']),
  conversationId: idSchema,
  messageId: idSchema,
  /** The files' positions in their message. */
  positions: z.array(z.int()),
  size: z.int(),
  createdAt: z.int(),
  ttlSeconds: z.int(),
  /** `pending` goes on by itself, and `failed` waits for the person. */
  state: z.enum(['pending', 'stored', 'failed', 'removed']),
  /** Version 1 stored a sentence. */
  problem: z.union([problemSchema, z.string().transform((text) => problem('verbatim', { text }))]).optional(),
  /** Where any of it may be, with the token that can delete it. */
  touched: z.array(relayAccessSchema),
  /** Where all of it is. */
  places: z.array(placeSchema),
  /** For a message: our `stored` event, which says where its files are. Version 1 did not note its log. */
  seq: z.int().optional(),
  log: z.string().optional(),
  /** For a message's only file: what a share link needs in order to use this copy. */
  trees: treesSchema.optional(),
  /** For a share link. */
  name: z.string().optional(),
  link: z.string().optional(),
  description: z.string().optional(),
  /** The message's upload whose bundle holds this link's file, if the link has no bundle of its own. */
  lenderId: idSchema.optional(),
});
export type Upload = z.infer<typeof uploadSchema>;

/** When its last copy expires, or 0 if it has none. */
export function expiryOf({ places }: Upload): number {
  return Math.max(0, ...places.map(({ expiresAt }) => expiresAt));
}

/** Neither taken off the relays nor expired. */
export function isCurrent(upload: Upload, now: number): boolean {
  return upload.state !== 'removed' && (upload.places.length === 0 || expiryOf(upload) > now);
}

/** The secret name under which a relay keeps, renews and deletes the upload. */
export function bundleOf(identity: Identity, { id }: Upload): string {
  return identity.secretFor(`relay-bundle:${id}`);
}
