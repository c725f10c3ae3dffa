import { join } from 'node:path';
import { FerryError } from '../../../shared-kernel/errors/ferry-error';
import { lockedError } from '../../../shared-kernel/ipc/vault-contract';
import { PIECE_BYTES } from '../../../shared-kernel/limits';
import { SerialQueue } from '../../../shared-kernel/scheduling/serial-queue';
import { CHUNK_OVERHEAD, type ChunkCipher } from './chunk-cipher';
import { PackFiles } from './pack-files';
import { VaultIndex, type Chunk, type Place } from './vault-index';

/** A pack with less than this share in use is written anew; in a fuller one, orphans are overwritten with zeros. */
const MIN_LIVE_SHARE = 0.75;
const SPARE_BUFFERS = 8;

/** Encrypted chunks by their content hash, each distinct one stored once. */
export class ChunkStore {
  readonly index: VaultIndex;
  /** Absent while the vault is locked. */
  cipher: ChunkCipher | undefined;
  private readonly packs: PackFiles;
  private readonly turns = new SerialQueue();
  private readonly queued = new Map<string, Promise<void>>();
  /** A new buffer for each read is slow in Electron. */
  private readonly buffers: Uint8Array[] = [];

  constructor(folder: string, nativeBinding?: string) {
    this.packs = new PackFiles(join(folder, 'packs'));
    // With a fresh index, every chunk would be taken for an orphan.
    const fileMustExist = this.packs.inherited.length > 0;
    this.index = new VaultIndex(join(folder, 'index.sqlite'), { fileMustExist, nativeBinding });
  }

  /** Undefined where nothing has been written. */
  async get(file: number, position: number): Promise<Buffer | undefined> {
    for (let chunk = this.index.chunkAt(file, position); chunk;) {
      const plain = await this.open(chunk);
      if (plain) return plain;
      const now = this.index.chunkAt(file, position);
      // Otherwise it was moved or replaced while it was being read.
      if (now?.pack === chunk.pack && now.start === chunk.start) {
        throw new FerryError('damaged.chunk', { chunk: chunk.hash.toString('hex', 0, 6) });
      }
      chunk = now;
    }
    return undefined;
  }

  async put(file: number, position: number, plain: Uint8Array, sha256: Uint8Array): Promise<void> {
    const named = this.unlocked().name(plain, sha256);
    const entry = { file, position, end: position * PIECE_BYTES + plain.length, hash: named.contentHash };
    const known = this.index.chunk(entry.hash);
    // One that does not decrypt is stored afresh, which mends every file that has it.
    if (known && (await this.open(known)) && this.index.chunk(entry.hash)) return this.index.setEntry(entry);
    await this.packs.append(named.seal(), (place) => this.index.setEntry(entry, place));
  }

  flush(): Promise<void> {
    return this.once('flush', async () => {
      await this.packs.flush();
      await this.index.flush();
    });
  }

  /** Takes chunks that no file has any more off the disk. */
  collect(): Promise<void> {
    return this.once('collect', async () => {
      for (const pack of this.index.packsWithGarbage()) await this.collectIn(pack);
    });
  }

  /** Removes what a killed process had written and not yet indexed. */
  sweep(): Promise<void> {
    return this.turns
      .run('collect', async () => {
        for (const pack of this.packs.inherited) {
          const [start, size] = [this.index.endOf(pack), await this.packs.size(pack)];
          if (start === 0) await this.flush().then(() => this.packs.remove(pack));
          else if (size > start) await this.flush().then(() => this.packs.truncate(pack, start));
        }
      })
      .then(() => this.collect());
  }

  async close(): Promise<void> {
    await this.turns.run('collect', () => this.turns.run('flush', () => this.packs.close()));
    this.index.close();
  }

  unlocked(): ChunkCipher {
    if (!this.cipher) throw lockedError();
    return this.cipher;
  }

  private async collectIn(pack: string): Promise<void> {
    const live = this.index.chunksIn(pack).reduce((sum, { length }) => sum + length, 0);
    let emptied = false;
    if (live <= (await this.packs.size(pack)) * MIN_LIVE_SHARE) {
      await this.packs.retire(pack);
      // On a full disk there is no room to move them to, and deleting must still work.
      emptied = await this.moveOut(pack).then(
        () => true,
        () => false,
      );
    }
    const garbage = this.index.garbageIn(pack);
    // The index must have let go of them for good before their bytes go.
    await this.flush();
    await (emptied ? this.packs.remove(pack) : this.packs.erase(pack, garbage));
    this.index.forgetGarbage(garbage);
  }

  /** The index learns of the copies only once they are safely on disk. */
  private async moveOut(pack: string): Promise<void> {
    const copies = new Map<Chunk, Place>();
    try {
      for (const chunk of this.index.chunksIn(pack)) {
        await this.withBytes(chunk, (bytes) => this.packs.append([bytes], (place) => void copies.set(chunk, place)));
      }
      if (copies.size > 0) await this.flush();
    } catch (error) {
      for (const place of copies.values()) this.index.discard(place);
      throw error;
    }
    for (const [chunk, place] of copies) this.index.move(chunk, place);
  }

  private open(chunk: Chunk): Promise<Buffer | undefined> {
    const cipher = this.unlocked();
    return this.withBytes(chunk, (bytes) => cipher.open(chunk.hash, bytes));
  }

  private async withBytes<T>(chunk: Chunk, use: (bytes: Uint8Array) => T | Promise<T>): Promise<T> {
    const buffer = this.buffers.pop() ?? new Uint8Array(PIECE_BYTES + CHUNK_OVERHEAD);
    try {
      return await use(await this.packs.read(chunk, buffer));
    } finally {
      if (this.buffers.length < SPARE_BUFFERS) this.buffers.push(buffer);
    }
  }

  /** All who ask while one run is under way share the next. */
  private once(key: string, task: () => Promise<void>): Promise<void> {
    const next = this.queued.get(key) ?? this.turns.run(key, () => (this.queued.delete(key), task()));
    this.queued.set(key, next);
    return next;
  }
}
