import { bytesToHex, concatBytes, hexToBytes } from '@noble/hashes/utils.js';
import type { StoredFile } from '../files/attachment-path';
import { FerryError } from '../errors/ferry-error';
import type { FileDigest } from '../ipc/file-store-contract';
import { PIECE_BYTES } from '../limits';
import * as merkle from '../pieces/merkle';
import { NO_PIECES, span, union, type PieceSet } from '../pieces/piece-set';
import { notePath } from './store-paths';
import type { Sha256, Volume } from './volume';
import { closing, readFrom, writeDurably } from './volume-io';

const MAX_PROOF_HASHES = 32;
const BLOCK_STRIDE = (merkle.PIECES_PER_BLOCK + MAX_PROOF_HASHES) * merkle.HASH_BYTES;
const CACHED_BLOCKS = 64;

/**
 * The hashes of each file's pieces. A block is checked against the signed root whenever it comes from a peer or from
 * disk, so these files need no version or checksum of their own. A file of one piece has none: its root is its hash.
 */
export class PieceHashes {
  private readonly cache = new Map<string, Uint8Array>();

  constructor(
    private readonly volume: Volume,
    readonly sha256: Sha256,
  ) {}

  /** The hash of `bytes`, if they are that piece of the file. `known` is their hash, if that has been worked out. */
  async verify(
    file: StoredFile,
    piece: number,
    bytes: Uint8Array,
    known?: Uint8Array,
  ): Promise<Uint8Array | undefined> {
    const block = await this.read(file, merkle.blockOf(piece));
    if (!block) return undefined;
    const actual = known ?? (await this.sha256(bytes));
    return merkle.listsHash(block, piece, actual) ? actual : undefined;
  }

  /** Whether `bytes` are the pieces from `first` on. */
  async verifyRun(file: StoredFile, first: number, bytes: Uint8Array): Promise<boolean> {
    for (let at = 0; at < bytes.length; at += PIECE_BYTES) {
      if (!(await this.verify(file, first + at / PIECE_BYTES, bytes.subarray(at, at + PIECE_BYTES)))) return false;
    }
    return true;
  }

  async read(file: StoredFile, block: number): Promise<Uint8Array | undefined> {
    if (block >= merkle.blockCount(file)) return undefined;
    if (file.size <= PIECE_BYTES) return hexToBytes(file.root);
    const key = `${file.relativePath}:${file.size}:${file.root}:${block}`;
    const cached = this.cache.get(key);
    if (cached) return cached;
    const path = notePath(file.relativePath, 'hashes');
    const bytes = await readFrom(this.volume, path, block * BLOCK_STRIDE, merkle.blockLength(file, block));
    if (!merkle.isBlockOf(file, block, bytes)) return undefined;
    for (const oldest of this.cache.keys()) if (this.cache.size >= CACHED_BLOCKS) this.cache.delete(oldest);
    this.cache.set(key, bytes);
    return bytes;
  }

  async write(file: StoredFile, block: number, bytes: Uint8Array): Promise<void> {
    if (!merkle.isBlockOf(file, block, bytes)) throw new FerryError('corrupt.hashes');
    await writeDurably(this.volume, notePath(file.relativePath, 'hashes'), bytes, block * BLOCK_STRIDE);
  }

  async heldBlocks(file: StoredFile): Promise<PieceSet> {
    if (file.size <= PIECE_BYTES) return span(0, merkle.blockCount(file));
    const length = (await this.volume.size(notePath(file.relativePath, 'hashes'))) ?? 0;
    let held = NO_PIECES;
    for (let block = 0; block * BLOCK_STRIDE < length; block++) {
      if (await this.read(file, block)) held = union(held, span(block, block + 1));
    }
    return held;
  }

  /** Works out a file's root from the hash of each piece, and keeps its blocks. */
  async build(relativePath: string, size: number, leaves: AsyncIterable<Uint8Array>): Promise<FileDigest> {
    if (size <= PIECE_BYTES) {
      let root = merkle.rootOf([]);
      for await (const leaf of leaves) root = leaf;
      return { size, root: bytesToHex(root) };
    }
    return closing(await this.volume.openToWrite(notePath(relativePath, 'hashes')), async (out) => {
      const blocks: { root: Uint8Array; proofOffset: number }[] = [];
      let hashes: Uint8Array[] = [];
      const endBlock = async (): Promise<void> => {
        const offset = blocks.length * BLOCK_STRIDE;
        await out.write(concatBytes(...hashes), offset);
        blocks.push({ root: merkle.rootOf(hashes), proofOffset: offset + hashes.length * merkle.HASH_BYTES });
        hashes = [];
      };
      for await (const leaf of leaves) if (hashes.push(leaf) === merkle.PIECES_PER_BLOCK) await endBlock();
      if (hashes.length > 0) await endBlock();
      const roots = blocks.map((block) => block.root);
      const tree = merkle.treeOver(roots);
      for (const [index, block] of blocks.entries()) await out.write(merkle.proofIn(tree, index), block.proofOffset);
      await out.flush();
      return { size, root: bytesToHex(merkle.rootOf(roots)) };
    });
  }

  /** Drops what is remembered of files under this path, whose hashes are being removed. */
  forget(path: string): void {
    for (const key of this.cache.keys()) if (key.startsWith(path)) this.cache.delete(key);
  }
}
