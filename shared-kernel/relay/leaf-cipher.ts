import { xchacha20poly1305 } from '@noble/ciphers/chacha.js';
import { base64urlnopad } from '@scure/base';
import { leafHead, NONCE_BYTES, TAG_BYTES, type Leaf } from './fragment';

const LANES = { data: 0, hashes: 1 };

/**
 * A key is only ever used for one verified file, so a leaf's place can be its nonce. The same file then always gives
 * the same fragments, which is what lets an upload resume with no record of how far it got.
 */
export function nonceAt(lane: keyof typeof LANES, index: number): Uint8Array {
  const nonce = new Uint8Array(NONCE_BYTES);
  nonce[0] = LANES[lane];
  new DataView(nonce.buffer).setUint32(NONCE_BYTES - 4, index);
  return nonce;
}

/** Gives the encoded fragment. */
export function sealLeaf(key: string, nonce: Uint8Array, plain: Uint8Array): Uint8Array {
  const head = leafHead(nonce, plain.length + TAG_BYTES);
  // The cipher is several times faster when its output starts on a word boundary.
  const start = Math.ceil(head.length / 4) * 4;
  const buffer = new Uint8Array(start + plain.length + TAG_BYTES);
  buffer.set(head, start - head.length);
  xchacha20poly1305(base64urlnopad.decode(key), nonce).encrypt(plain, buffer.subarray(start));
  return buffer.subarray(start - head.length);
}

/** Undefined if it was not sealed with this key. `into` must be exactly as long as the plaintext. */
export function openLeaf(key: string, { nonce, data }: Leaf, into?: Uint8Array): Uint8Array | undefined {
  try {
    const aligned = data.byteOffset % 4 === 0 ? data : new Uint8Array(data);
    return xchacha20poly1305(base64urlnopad.decode(key), nonce).decrypt(aligned, into);
  } catch {
    return undefined;
  }
}
