import { PIECES_PER_BLOCK } from '../pieces/merkle';
import { encodeFragment } from './fragment';
import { nonceAt, sealLeaf } from './leaf-cipher';
import { sizeOf, type Child } from './stored-copy';

/** Takes an encoded fragment, and gives its id once there is room for the next. */
export type Put = (encoded: Uint8Array) => Promise<string>;

/**
 * Seals each part as a leaf, and gives the children of the root: one for every 1,024 leaves, so that two levels hold
 * the largest file. There is always at least one, which gives even an empty file a place in a description.
 */
export async function writeTree(
  put: Put,
  key: string,
  lane: 'data' | 'hashes',
  parts: AsyncIterable<Uint8Array> | Iterable<Uint8Array>,
): Promise<Child[]> {
  const top: Child[] = [];
  let children: Child[] = [];
  const closeNode = async (): Promise<void> => {
    const only = children.length === 1 ? children[0] : undefined;
    top.push(only ?? [await put(encodeFragment({ node: { children } })), sizeOf(children)]);
    children = [];
  };
  let index = 0;
  for await (const part of parts) {
    children.push([await put(sealLeaf(key, nonceAt(lane, index++), part)), part.length]);
    if (children.length === PIECES_PER_BLOCK) await closeNode();
  }
  if (children.length > 0 || top.length === 0) await closeNode();
  return top;
}

export function* partsOf(bytes: Uint8Array, partBytes: number): Generator<Uint8Array> {
  for (let at = 0; at < bytes.length; at += partBytes) yield bytes.subarray(at, at + partBytes);
}
