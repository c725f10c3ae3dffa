import { concatBytes } from '@noble/hashes/utils.js';
import { FerryError } from '../errors/ferry-error';
import { MAX_FRAGMENT_BYTES } from './relay-limits';

export const LENGTH_BYTES = 4;

/** What goes before each fragment on the binary routes. A length of 0 stands for one that is missing. */
export function frameHead(length: number): Uint8Array {
  const head = new Uint8Array(LENGTH_BYTES);
  new DataView(head.buffer).setUint32(0, length, true);
  return head;
}

export function framed(fragments: readonly Uint8Array[]): Uint8Array {
  return concatBytes(...fragments.flatMap((fragment) => [frameHead(fragment.length), fragment]));
}

/** Each frame as soon as it is whole, however the bytes were cut on their way. If `lent`, the next one overwrites it. */
export async function* readFrames(
  chunks: AsyncIterable<Uint8Array>,
  { lent = false } = {},
): AsyncGenerator<Uint8Array> {
  const head = new Uint8Array(LENGTH_BYTES);
  let target = head;
  let room = new Uint8Array();
  let filled = 0;
  for await (const chunk of chunks) {
    for (let at = 0; at < chunk.length || filled === target.length;) {
      const part = chunk.subarray(at, at + target.length - filled);
      target.set(part, filled);
      at += part.length;
      filled += part.length;
      if (filled < target.length) break;
      filled = 0;
      if (target === head) {
        const length = new DataView(head.buffer).getUint32(0, true);
        if (length > MAX_FRAGMENT_BYTES) throw new FerryError('corrupt.fragment-too-large');
        // Placed to end on a word boundary, a whole piece's ciphertext starts on one, where the cipher is fastest.
        if (!lent || room.length < length) room = new Uint8Array(Math.ceil(length / 4) * 4);
        target = room.subarray(room.length - length);
      } else {
        yield target;
        target = head;
      }
    }
  }
  if (filled > 0 || target !== head) throw new FerryError('corrupt.fragment-cut-short');
}
