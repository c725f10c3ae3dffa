import { hasRoot, type StoredFile } from '../files/attachment-path';
import { FerryError } from '../errors/ferry-error';
import { MIB, PIECE_BYTES } from '../limits';
import { blocksOf, listsHash, PIECES_PER_BLOCK } from '../pieces/merkle';
import {
  count,
  includes,
  intersect,
  NO_PIECES,
  piecesOf,
  span,
  subtract,
  union,
  type PieceSet,
} from '../pieces/piece-set';
import { allPieces, bytesIn, pieceCount, pieceLength } from '../pieces/pieces';
import { EarlyHashes } from './early-hashes';
import type { PieceHashes } from './piece-hashes';
import { decodeProgress, encodeProgress, MAX_PROGRESS_NOTE_BYTES, type ProgressNote } from './progress-note';
import { notePath, partPath } from './store-paths';
import type { Volume, VolumeFile } from './volume';
import { readFrom, unlessDamaged } from './volume-io';

/** What a killed process can forget. */
const NOTE_EVERY_PIECES = (2 * MIB) / PIECE_BYTES;
/** What a power cut can undo, while the disk keeps up. */
const FLUSH_EVERY_PIECES = (8 * MIB) / PIECE_BYTES;

/** Those of `candidates` that `data` really holds. */
export async function verifiedPieces(
  hashes: PieceHashes,
  file: StoredFile,
  data: VolumeFile,
  candidates: PieceSet,
): Promise<PieceSet> {
  let good = NO_PIECES;
  let buffer: Uint8Array | undefined;
  for (const piece of piecesOf(candidates)) {
    const bytes = (buffer ??= new Uint8Array(PIECE_BYTES)).subarray(0, pieceLength(file.size, piece));
    const whole = (await data.read(bytes, piece * PIECE_BYTES).catch(unlessDamaged)) === bytes.length;
    if (whole && (await hashes.verify(file, piece, bytes))) good = union(good, span(piece, piece + 1));
  }
  return good;
}

/** What an earlier run left of a download. With no usable note, all that is there is unproven. */
export async function earlierProgress(volume: Volume, file: StoredFile): Promise<ProgressNote> {
  const length = (await volume.size(partPath(file.relativePath))) ?? 0;
  const present = intersect(allPieces(file.size), allPieces(length));
  if (length === 0) return { flushed: NO_PIECES, written: NO_PIECES };
  const note = decodeProgress(
    await readFrom(volume, notePath(file.relativePath, 'progress'), 0, MAX_PROGRESS_NOTE_BYTES),
  );
  const fits = note && note.flushed.every(([, end]) => Math.min(file.size, end * PIECE_BYTES) <= length);
  return fits
    ? { flushed: intersect(note.flushed, present), written: intersect(note.written, present) }
    : { flushed: NO_PIECES, written: present };
}

/**
 * A download in progress: takes pieces in any order, and keeps a note that lets it resume after a crash. A piece that
 * comes before the root is known is written as `unproven`, and joins `have` only when a block of hashes vouches for it.
 */
export class PartialFile {
  have: PieceSet;
  private unnoted = 0;
  private unflushed = 0;
  private noting: Promise<void> | undefined;
  private flushing: Promise<void> | undefined;
  private flushFailure: Error | undefined;
  private noteFile: VolumeFile | undefined;
  private readonly writingUnproven = new Map<number, Promise<void>>();
  private closed = false;

  private constructor(
    private readonly volume: Volume,
    private readonly hashes: PieceHashes,
    readonly file: StoredFile,
    private readonly data: VolumeFile,
    private flushed: PieceSet,
    public unproven: PieceSet,
    private readonly early: EarlyHashes,
  ) {
    this.have = flushed;
    early.keepOnly(unproven);
  }

  static async open(
    volume: Volume,
    hashes: PieceHashes,
    file: StoredFile,
    early = new EarlyHashes(),
  ): Promise<PartialFile> {
    const { flushed, written } = await earlierProgress(volume, file);
    await volume.ensureRoom(file.size - bytesIn(file.size, written), partPath(file.relativePath));
    // A note that was not believed would seem to fit again once the part file had grown.
    if (flushed.length === 0 && file.size > PIECE_BYTES) await volume.remove(notePath(file.relativePath, 'progress'));
    const data = await volume.openToWrite(partPath(file.relativePath));
    try {
      // Pieces that were not flushed count only once they have been read back and hashed again.
      const partial = new PartialFile(volume, hashes, file, data, flushed, subtract(written, flushed), early);
      for (const block of piecesOf(blocksOf(partial.unproven))) await partial.prove(block);
      return partial;
    } catch (error) {
      await data.close();
      throw error;
    }
  }

  async write(piece: number, bytes: Uint8Array, sha256?: Uint8Array): Promise<void> {
    const fits = piece < pieceCount(this.file.size) && bytes.length === pieceLength(this.file.size, piece);
    const isProven = hasRoot(this.file);
    const hash =
      fits &&
      (await (isProven ? this.hashes.verify(this.file, piece, bytes, sha256) : (sha256 ?? this.hashes.sha256(bytes))));
    if (!hash) throw new FerryError('corrupt.piece', { piece });
    if (this.flushFailure) throw this.flushFailure;
    if (this.closed) throw new FerryError('cancelled.download-closed');
    if (includes(this.have, piece)) return;
    if (!isProven) return this.writeUnproven(piece, bytes, hash);
    await this.data.write(bytes, piece * PIECE_BYTES, hash);
    this.have = union(this.have, span(piece, piece + 1));
    this.checkpoint();
  }

  /** Keeps or drops each unproven piece of a block, if that block's hashes are held. Gives those that it keeps. */
  async prove(block: number): Promise<PieceSet> {
    const { hashes, file, early } = this;
    const candidates = intersect(this.unproven, span(block * PIECES_PER_BLOCK, (block + 1) * PIECES_PER_BLOCK));
    const listed = candidates.length > 0 && hasRoot(file) && (await hashes.read(file, block));
    if (!listed) return NO_PIECES;
    let [good, unknown] = [NO_PIECES, NO_PIECES];
    for (const piece of piecesOf(candidates)) {
      const hash = early.get(piece);
      if (!hash) unknown = union(unknown, span(piece, piece + 1));
      else if (listsHash(listed, piece, hash)) good = union(good, span(piece, piece + 1));
    }
    good = union(good, await verifiedPieces(hashes, file, this.data, unknown));
    this.have = union(this.have, good);
    this.unproven = subtract(this.unproven, candidates);
    return good;
  }

  /** Gives the file its final name. */
  async finish(): Promise<void> {
    if (count(this.have) < pieceCount(this.file.size)) throw new FerryError('not-yet.pieces-missing');
    await this.release(() => this.flush());
    await this.volume.rename(partPath(this.file.relativePath), this.file.relativePath);
    if (this.file.size > PIECE_BYTES) await this.volume.remove(notePath(this.file.relativePath, 'progress'));
  }

  /** Keeps what has arrived, for later. */
  async suspend(): Promise<void> {
    await this.release(async () => {
      if (this.file.size <= PIECE_BYTES) return;
      await this.flush();
      await this.note();
      // On a full disk the earlier note still stands.
    }).catch(() => undefined);
  }

  abandon(): Promise<void> {
    return this.release(() => Promise.resolve());
  }

  /** Only the first version of a piece is written: with two in flight, the hash kept might be the other one's. */
  private async writeUnproven(piece: number, bytes: Uint8Array, hash: Uint8Array): Promise<void> {
    if (includes(this.unproven, piece)) return;
    const earlier = this.writingUnproven.get(piece);
    if (earlier) return earlier;
    const writing = this.data.write(bytes, piece * PIECE_BYTES, hash);
    this.writingUnproven.set(piece, writing);
    await writing.finally(() => this.writingUnproven.delete(piece));
    this.early.set(piece, hash);
    this.unproven = union(this.unproven, span(piece, piece + 1));
    this.checkpoint();
  }

  /** Runs behind the writes, so that the disk works while the network does. */
  private checkpoint(): void {
    if (this.closed) return;
    if (++this.unflushed >= FLUSH_EVERY_PIECES) {
      this.flushing ??= this.flush()
        .catch((error: Error) => void (this.flushFailure = error))
        .finally(() => (this.flushing = undefined));
    }
    if (++this.unnoted >= NOTE_EVERY_PIECES) {
      // A note that can't be written costs only time at the next start.
      this.noting ??= this.note()
        .catch(() => undefined)
        .finally(() => (this.noting = undefined));
    }
  }

  private async flush(): Promise<void> {
    // After a failed flush the system may have dropped the pages, and a second one would report success.
    if (this.flushFailure) throw this.flushFailure;
    const covered = this.have;
    this.unflushed = 0;
    await this.data.flush();
    this.flushed = covered;
  }

  private async note(): Promise<void> {
    this.noteFile ??= await this.volume.openToWrite(notePath(this.file.relativePath, 'progress'));
    this.unnoted = 0;
    await this.noteFile.write(encodeProgress({ flushed: this.flushed, written: union(this.have, this.unproven) }), 0);
  }

  private async release(lastWork: () => Promise<void>): Promise<void> {
    if (this.closed) return;
    this.closed = true;
    try {
      await Promise.allSettled([this.flushing, this.noting, ...this.writingUnproven.values()]);
      await lastWork();
    } finally {
      await Promise.all([this.data.close(), this.noteFile?.close()]);
    }
  }
}
