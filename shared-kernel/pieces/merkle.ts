import { sha256 } from '@noble/hashes/sha2.js';
import { bytesToHex, concatBytes } from '@noble/hashes/utils.js';
import { NO_PIECES, union, type PieceSet } from './piece-set';
import { pieceCount } from './pieces';

export const HASH_BYTES = 32;
/** Piece hashes travel and are kept in blocks, each with its own proof, so that no file needs them all in memory. */
export const PIECES_PER_BLOCK = 1024;

type Sized = { size: number };
const NODE_PREFIX = Uint8Array.of(1);

// Leaves need no prefix of their own: the signed size fixes the tree's shape, so a node can't pass for a piece.
function parent(left: Uint8Array, right: Uint8Array | undefined): Uint8Array {
  return right ? sha256(concatBytes(NODE_PREFIX, left, right)) : left;
}

/** Every level of the tree over `leaves`, from them up to the root. A node with no sibling moves up unchanged. */
export function treeOver(leaves: readonly Uint8Array[]): (readonly Uint8Array[])[] {
  const levels = [leaves];
  for (let level = leaves; level.length > 1; levels.push(level)) {
    level = level.flatMap((node, index, all) => (index % 2 ? [] : [parent(node, all[index + 1])]));
  }
  return levels;
}

export function rootOf(leaves: readonly Uint8Array[]): Uint8Array {
  return treeOver(leaves).at(-1)?.[0] ?? sha256(new Uint8Array());
}

/** The siblings on the way from one leaf to the root. */
export function proofIn(tree: readonly (readonly Uint8Array[])[], leaf: number): Uint8Array {
  return concatBytes(...tree.flatMap((level, height) => level[(leaf >> height) ^ 1] ?? []));
}

export function blockOf(piece: number): number {
  return Math.floor(piece / PIECES_PER_BLOCK);
}

/** The blocks that list these pieces. */
export function blocksOf(pieces: PieceSet): PieceSet {
  return union(
    NO_PIECES,
    pieces.map(([start, end]) => [blockOf(start), blockOf(end - 1) + 1]),
  );
}

export function blockCount({ size }: Sized): number {
  return Math.ceil(pieceCount(size) / PIECES_PER_BLOCK);
}

function piecesInBlock({ size }: Sized, block: number): number {
  return Math.min(PIECES_PER_BLOCK, pieceCount(size) - block * PIECES_PER_BLOCK);
}

/** For each sibling in a block's proof, whether it is on the left. */
function siblingSides(file: Sized, block: number): boolean[] {
  const sides = [];
  for (let width = blockCount(file), index = block; width > 1; width = Math.ceil(width / 2), index >>= 1) {
    if ((index ^ 1) < width) sides.push(index % 2 === 1);
  }
  return sides;
}

/** A block is its pieces' hashes, then its proof. */
export function blockLength(file: Sized, block: number): number {
  return (piecesInBlock(file, block) + siblingSides(file, block).length) * HASH_BYTES;
}

export function hashAt(bytes: Uint8Array, index: number): Uint8Array {
  return bytes.subarray(index * HASH_BYTES, (index + 1) * HASH_BYTES);
}

/** Whether the block that holds this piece gives it this hash. */
export function listsHash(block: Uint8Array, piece: number, hash: Uint8Array): boolean {
  return hashAt(block, piece % PIECES_PER_BLOCK).every((byte, index) => byte === hash[index]);
}

export function isBlockOf(file: Sized & { root: string }, block: number, bytes: Uint8Array): boolean {
  if (block >= blockCount(file) || bytes.length !== blockLength(file, block)) return false;
  const pieces = piecesInBlock(file, block);
  const root = siblingSides(file, block).reduce(
    (node, onLeft, index) =>
      onLeft ? parent(hashAt(bytes, pieces + index), node) : parent(node, hashAt(bytes, pieces + index)),
    rootOf(Array.from({ length: pieces }, (_, index) => hashAt(bytes, index))),
  );
  return bytesToHex(root) === file.root;
}
