import * as z from 'zod';
import { hexSchema, idSchema } from '../ids';

/** The link whose room a connection was made in. It is the only one that version 1 knows, and is never labelled. */
export const FIRST_LINK = 0;

/** Any message after `hello`, with the number of the link that it belongs to. */
export const labelledSchema = z.looseObject({ link: z.uint32().default(FIRST_LINK) });

export const MAX_BATCHED_MESSAGES = 256;
export const BATCHED_TYPES = ['file-request', 'file-cancel', 'file-not-found', 'file-have'];

/** Several messages as one, each with its own label. Sent only to a peer with `batch`. */
export const batchSchema = z.object({
  type: z.literal('batch'),
  messages: z.array(labelledSchema).max(MAX_BATCHED_MESSAGES),
});

/** Adds a room to a connection. Sent only to a peer with `shared-connection`, which refuses with `bye`. */
export const linkMessageSchema = z.discriminatedUnion('type', [
  /** `from` and `to` are the two ends' sessions in that room, which name it to its members only. */
  z.object({ type: z.literal('link-open'), from: idSchema, to: idSchema, proof: hexSchema(32) }),
  z.object({ type: z.literal('link-accept'), proof: hexSchema(32) }),
]);
export type LinkMessage = z.infer<typeof linkMessageSchema>;
export type LinkOpen = Extract<LinkMessage, { type: 'link-open' }>;

/** A chunk frame starts with 1. */
const LABELLED_CHUNK = 2;
const LABEL_BYTES = 5;

export function labelChunk(link: number, frame: Uint8Array<ArrayBuffer>): Uint8Array<ArrayBuffer> {
  if (link === FIRST_LINK) return frame;
  const labelled = new Uint8Array(LABEL_BYTES + frame.length);
  labelled[0] = LABELLED_CHUNK;
  new DataView(labelled.buffer).setUint32(1, link);
  labelled.set(frame, LABEL_BYTES);
  return labelled;
}

export function readChunkLabel(bytes: Uint8Array): { link: number; frame: Uint8Array } {
  if (bytes[0] !== LABELLED_CHUNK || bytes.length < LABEL_BYTES) return { link: FIRST_LINK, frame: bytes };
  return { link: new DataView(bytes.buffer, bytes.byteOffset).getUint32(1), frame: bytes.subarray(LABEL_BYTES) };
}
