import { blockOf, HASH_BYTES, hashAt, PIECES_PER_BLOCK } from '../pieces/merkle';
import { includes, intersect, NO_PIECES, span, union, type PieceSet } from '../pieces/piece-set';

/** 32 MiB of hashes, for 256 GiB of a file. */
const MAX_BLOCKS = 1024;

/**
 * The hashes of the pieces that one download wrote before its root was known. They only spare reading those pieces back
 * once it is, so they are never saved. The store keeps one until its file is whole or removed.
 */
export class EarlyHashes {
  private readonly blocks = new Map<number, Uint8Array>();
  private known = NO_PIECES;

  set(piece: number, hash: Uint8Array): void {
    let block = this.blocks.get(blockOf(piece));
    if (!block && this.blocks.size >= MAX_BLOCKS) return;
    this.blocks.set(blockOf(piece), (block ??= new Uint8Array(PIECES_PER_BLOCK * HASH_BYTES)));
    hashAt(block, piece % PIECES_PER_BLOCK).set(hash);
    this.known = union(this.known, span(piece, piece + 1));
  }

  get(piece: number): Uint8Array | undefined {
    const block = includes(this.known, piece) ? this.blocks.get(blockOf(piece)) : undefined;
    return block && hashAt(block, piece % PIECES_PER_BLOCK);
  }

  /** A hash must not outlive the bytes that it stands for. */
  keepOnly(pieces: PieceSet): void {
    this.known = intersect(this.known, pieces);
  }
}
