import type { Subject } from 'rxjs';
import { FerryError } from '../errors/ferry-error';
import type { FileDigest, FileStoreEvent } from '../ipc/file-store-contract';
import { MIB, PIECE_BYTES } from '../limits';
import { pieceCount, pieceLength } from '../pieces/pieces';
import type { PieceHashes } from './piece-hashes';
import { partPath } from './store-paths';
import type { Volume, VolumeFile } from './volume';
import { closing } from './volume-io';

const PROGRESS_EVERY_PIECES = (16 * MIB) / PIECE_BYTES;

/** Reads each piece while the one before it is being used. */
async function* readPieces(source: VolumeFile, size: number): AsyncGenerator<Uint8Array> {
  const pair = new Uint8Array(Math.min(size, 2 * PIECE_BYTES));
  const read = (piece: number): Promise<Uint8Array> => {
    const start = (piece % 2) * PIECE_BYTES;
    const bytes = pair.subarray(start, start + pieceLength(size, piece));
    const reading = source.read(bytes, piece * PIECE_BYTES).then((length) => {
      if (length < bytes.length) throw new FerryError('lost.shrank');
      return bytes;
    });
    // It is awaited below, unless the reader stops first.
    reading.catch(() => undefined);
    return reading;
  };
  for (let piece = 0, next = size > 0 ? read(0) : undefined; next;) {
    const bytes = await next;
    next = ++piece < pieceCount(size) ? read(piece) : undefined;
    yield bytes;
  }
}

/** Takes in this person's own files, whose root is not known until they have been read. */
export class FileIntake {
  /** Taken in since this store started, and so perhaps for a message that is still to be published. */
  readonly recent = new Set<string>();
  /** Opens each file that is served from its original, for those who ask for it before its root is known. */
  readonly originals = new Map<string, () => Promise<VolumeFile>>();
  private readonly drafts = new Map<string, { data: VolumeFile; size: number }>();
  private readonly hashing = new Set<string>();

  constructor(
    private readonly volume: Volume,
    private readonly hashes: PieceHashes,
    private readonly events$: Subject<FileStoreEvent>,
  ) {}

  ensureRoom(bytes: number): Promise<void> {
    return this.volume.ensureRoom(bytes);
  }

  async begin(relativePath: string): Promise<void> {
    this.recent.add(relativePath);
    await this.abandon(relativePath);
    await this.volume.remove(partPath(relativePath));
    this.drafts.set(relativePath, { data: await this.volume.openToWrite(partPath(relativePath)), size: 0 });
  }

  async append(relativePath: string, bytes: Uint8Array): Promise<void> {
    const draft = this.draft(relativePath);
    await draft.data.write(bytes, draft.size);
    draft.size += bytes.length;
  }

  async seal(relativePath: string): Promise<FileDigest> {
    const { data, size } = this.draft(relativePath);
    this.drafts.delete(relativePath);
    const digest = await closing(data, async () => {
      await data.flush();
      return this.hash(relativePath, data, size);
    });
    await this.volume.rename(partPath(relativePath), relativePath);
    return digest;
  }

  async copy(relativePath: string, source: VolumeFile, size: number): Promise<FileDigest> {
    await this.volume.ensureRoom(size, partPath(relativePath));
    await this.begin(relativePath);
    this.hashing.add(relativePath);
    try {
      for await (const piece of readPieces(source, size)) {
        if (!this.hashing.has(relativePath)) throw new FerryError('cancelled.intake');
        await this.append(relativePath, piece);
      }
    } catch (error) {
      this.hashing.delete(relativePath);
      await this.abandon(relativePath);
      await this.volume.remove(partPath(relativePath));
      throw error;
    }
    return this.seal(relativePath);
  }

  hash(relativePath: string, source: VolumeFile, size: number): Promise<FileDigest> {
    return this.digest(relativePath, size, this.leavesOf(source, size));
  }

  /** As `hash`, for a caller that hashes the pieces itself. */
  async digest(relativePath: string, size: number, leaves: AsyncIterable<Uint8Array>): Promise<FileDigest> {
    this.recent.add(relativePath);
    this.hashing.add(relativePath);
    try {
      return await this.hashes.build(relativePath, size, this.reporting(relativePath, leaves));
    } finally {
      this.hashing.delete(relativePath);
    }
  }

  /** Makes hashing of files under this path stop at its next piece. */
  interrupt(path: string): void {
    for (const key of this.hashing) if (key.startsWith(path)) this.hashing.delete(key);
    for (const key of this.originals.keys()) if (key.startsWith(path)) this.originals.delete(key);
  }

  /** Lets go of unsealed files under this path. */
  async abandon(path: string): Promise<void> {
    for (const [key, { data }] of this.drafts) {
      if (key.startsWith(path) && this.drafts.delete(key)) await data.close();
    }
  }

  private draft(relativePath: string): { data: VolumeFile; size: number } {
    const draft = this.drafts.get(relativePath);
    if (!draft) throw new FerryError('cancelled.not-writing');
    return draft;
  }

  private async *leavesOf(source: VolumeFile, size: number): AsyncGenerator<Uint8Array> {
    for await (const piece of readPieces(source, size)) yield this.hashes.sha256(piece);
  }

  private async *reporting(relativePath: string, leaves: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array> {
    let done = 0;
    for await (const leaf of leaves) {
      if (!this.hashing.has(relativePath)) throw new FerryError('cancelled.intake');
      yield leaf;
      if (++done % PROGRESS_EVERY_PIECES === 0) {
        this.events$.next({ type: 'import-progress', relativePath, bytes: done * PIECE_BYTES });
      }
    }
  }
}
