import { bytesToHex, concatBytes, hexToBytes } from '@noble/hashes/utils.js';
import { base64url, base64urlnopad } from '@scure/base';
import * as z from 'zod';
import { FerryError, problem } from '../errors/ferry-error';
import { MAX_FILE_BYTES, MAX_FILE_NAME_LENGTH, PIECE_BYTES } from '../limits';
import { PIECES_PER_BLOCK } from '../pieces/merkle';
import { relayUrlSchema } from '../relay/relay-address';
import { MAX_FAN_OUT, MAX_RELAYS } from '../relay/relay-limits';
import { childrenSchema, NEVER, sizeOf, type Child, type Place } from '../relay/stored-copy';
import { invalid, type Description } from './description';

const VERSION = 1;
const ID_BYTES = 32;
const REPLICA_KEY_BYTES = 1 + ID_BYTES + 8;

/** What a description has no field for. It is one sealed leaf on the relay, so a link does not show the file's name. */
export const manifestSchema = z.object({
  v: z.literal(VERSION),
  name: z.string().min(1).max(MAX_FILE_NAME_LENGTH),
  mimeType: z.string().max(255),
  hashes: childrenSchema,
});
export type Manifest = z.infer<typeof manifestSchema>;

/** What Ferry keeps in a description's fields. Each chunk is one child of the tree's root. */
export interface LinkedTree {
  /** In hex: the file's content root, or for a redirect the SHA-256 of the inner description. */
  digest: string;
  key: string;
  /** That of the manifest's leaf. */
  nonce: Uint8Array;
  manifestId: string;
  data: Child[];
  places: Place[];
}

const fromHex = (hex: string): string => base64url.encode(hexToBytes(hex));
const toHex = (text: string): string => bytesToHex(base64url.decode(text));

function replicaKeyOf(manifestId: string, expiresAt: number): string {
  const expiry = new Uint8Array(8);
  new DataView(expiry.buffer).setBigUint64(0, BigInt(expiresAt));
  return base64url.encode(concatBytes(Uint8Array.of(VERSION), hexToBytes(manifestId), expiry));
}

export function describeTree({ digest, key, nonce, manifestId, data, places }: LinkedTree): Description {
  return {
    party: 'recipient',
    size: sizeOf(data),
    digest: fromHex(digest),
    key: base64url.encode(base64urlnopad.decode(key)),
    nonce: base64url.encode(nonce),
    chunkSize: PIECES_PER_BLOCK * PIECE_BYTES,
    chunks: data.map(([id, size], index) => ({
      number: index + 1,
      size,
      digest: fromHex(id),
      replicas: places.map(({ url, expiresAt }) => ({
        server: url,
        id: fromHex(id),
        key: replicaKeyOf(manifestId, expiresAt),
      })),
    })),
  };
}

/** Fails with a message that says why Ferry can't fetch what a valid description describes. */
export function treeIn({ size, digest, key, nonce, chunks }: Description): LinkedTree {
  const replicas = chunks[0]?.replicas ?? invalid(problem('bad-description.no-server'));
  const ours = replicas.filter(({ server }) => !server.startsWith('xftp:')).slice(0, MAX_RELAYS);
  if (ours.length === 0) {
    throw new FerryError('xftp');
  }
  if (size > MAX_FILE_BYTES) {
    throw new FerryError('too-large.linked-file', { size, limit: MAX_FILE_BYTES });
  }
  const places = ours.map(({ server, key }) => {
    const bytes = base64url.decode(key);
    if ((bytes[0] ?? 0) > VERSION) throw new FerryError('newer-link');
    if (bytes.length !== REPLICA_KEY_BYTES || !relayUrlSchema.safeParse(server).success)
      invalid(problem('bad-description.foreign'));
    const expiry = new DataView(bytes.buffer, bytes.byteOffset).getBigUint64(1 + ID_BYTES);
    return { url: server, expiresAt: Math.min(NEVER, Number(expiry)) };
  });
  const data = chunks.map((chunk): Child => [toHex(chunk.digest), chunk.size]);
  if (data.length > MAX_FAN_OUT) invalid(problem('bad-description.chunks', { limit: MAX_FAN_OUT }));
  if ([toHex(digest), ...data.map(([id]) => id)].some((hex) => hex.length !== 2 * ID_BYTES))
    invalid(problem('bad-description.foreign'));
  return {
    digest: toHex(digest),
    key: base64urlnopad.encode(base64url.decode(key)),
    nonce: base64url.decode(nonce),
    manifestId: toHex(ours[0]?.key ?? '').slice(2, 2 + 2 * ID_BYTES),
    data,
    places,
  };
}
