import { bcs } from '@mysten/bcs';
import { equalBytes } from '@noble/ciphers/utils.js';
import { bytesToHex, concatBytes, hexToBytes } from '@noble/hashes/utils.js';
import { base64urlnopad } from '@scure/base';
import { createBLAKE3 } from 'hash-wasm';
import * as z from 'zod';
import { hexSchema } from '../ids';
import { MAX_FILE_BYTES } from '../limits';
import { MAX_FAN_OUT, MAX_FRAGMENT_BYTES, MAX_LEAF_BYTES } from './relay-limits';
import { childrenSchema, type AttachmentRoot, type Child } from './stored-copy';

export const NONCE_BYTES = 24;
export const TAG_BYTES = 16;
const [NODE, LEAF] = [0, 1];

export interface Leaf {
  nonce: Uint8Array;
  /** XChaCha20-Poly1305 ciphertext, with its tag. */
  data: Uint8Array;
}
export type Fragment = { node: { children: Child[] } } | { leaf: Leaf };

const childList = bcs.vector(bcs.tuple([bcs.byteVector(), bcs.u64()]));
const nodeLayout = bcs.tuple([bcs.uleb128(), childList]);
/** A leaf's data follows this. The library copies byte by byte, which is too slow for the data itself. */
const leafHeadLayout = bcs.tuple([bcs.uleb128(), bcs.byteVector(), bcs.uleb128()]);
const rootLayout = bcs.tuple([bcs.string(), bcs.string(), childList, bcs.byteVector()]);
const CHILD_BYTES = 41;
const LONGEST_HEAD_BYTES = 32;

function rawChildren(children: readonly Child[]): [Uint8Array, number][] {
  return children.map(([id, size]) => [hexToBytes(id), size]);
}

export function leafHead(nonce: Uint8Array, dataLength: number): Uint8Array {
  return leafHeadLayout.serialize([LEAF, nonce, dataLength]).toBytes();
}

export function encodeFragment(fragment: Fragment): Uint8Array {
  if ('node' in fragment) return nodeLayout.serialize([NODE, rawChildren(fragment.node.children)]).toBytes();
  const { nonce, data } = fragment.leaf;
  return concatBytes(leafHead(nonce, data.length), data);
}

export function encodeRoot({ filename, mime, children, content_key }: AttachmentRoot): Uint8Array {
  return rootLayout.serialize([filename, mime, rawChildren(children), base64urlnopad.decode(content_key)]).toBytes();
}

function isLeaf({ nonce, data }: Leaf): boolean {
  return nonce.length === NONCE_BYTES && data.length >= TAG_BYTES && data.length <= MAX_LEAF_BYTES + TAG_BYTES;
}

function decodeLeaf(bytes: Uint8Array): Fragment | undefined {
  if (bytes[1] !== NONCE_BYTES) return undefined;
  const [, nonce, length] = leafHeadLayout.parse(Uint8Array.from(bytes.subarray(0, LONGEST_HEAD_BYTES)));
  const head = leafHead(nonce, length);
  const leaf = { nonce, data: bytes.subarray(head.length) };
  const exact = equalBytes(head, bytes.subarray(0, head.length)) && leaf.data.length === length;
  return exact && isLeaf(leaf) ? { leaf } : undefined;
}

function decodeNode(bytes: Uint8Array): Fragment | undefined {
  if (bytes.length > MAX_FAN_OUT * CHILD_BYTES + 3) return undefined;
  // The library reads up to the end of the underlying buffer, so it is given a copy that ends where the node does.
  const [, raw] = nodeLayout.parse(Uint8Array.from(bytes));
  const children = raw.map(([id, size]): Child => [bytesToHex(id), Number(size)]);
  if (!raw.every(([id, size]) => id.length === 32 && Number(size) <= MAX_FILE_BYTES)) return undefined;
  const node = { node: { children } };
  return equalBytes(encodeFragment(node), bytes) ? node : undefined;
}

/** Undefined unless these bytes are the one encoding of a fragment that is within the limits. */
export function decodeFragment(bytes: Uint8Array): Fragment | undefined {
  try {
    return bytes[0] === LEAF ? decodeLeaf(bytes) : bytes[0] === NODE ? decodeNode(bytes) : undefined;
  } catch {
    return undefined;
  }
}

/** Gives the id of an encoded fragment or root. */
export type IdOf = (encoded: Uint8Array) => string;

export async function createIdOf(): Promise<IdOf> {
  const blake3 = await createBLAKE3();
  return (encoded) => blake3.init().update(encoded).digest('hex');
}

export const fragmentIdSchema = hexSchema(32);

const bytesAsText = z
  .string()
  .max(2 * MAX_FRAGMENT_BYTES)
  .transform((text, context) => {
    try {
      return base64urlnopad.decode(text);
    } catch {
      context.addIssue('Expected base64url without padding');
      return z.NEVER;
    }
  });

export const fragmentJsonSchema: z.ZodType<Fragment> = z.union([
  z.strictObject({ node: z.object({ children: childrenSchema }) }),
  z.strictObject({ leaf: z.object({ nonce: bytesAsText, data: bytesAsText }).refine(isLeaf) }),
]);

export function fragmentToJson(fragment: Fragment): object {
  if ('node' in fragment) return fragment;
  const { nonce, data } = fragment.leaf;
  return { leaf: { nonce: base64urlnopad.encode(nonce), data: base64urlnopad.encode(data) } };
}
