import { hash } from 'node:crypto';
import { FerryError } from '../../../shared-kernel/errors/ferry-error';
import { PIECE_BYTES } from '../../../shared-kernel/limits';
import { pieceCount } from '../../../shared-kernel/pieces/pieces';
import { SerialQueue } from '../../../shared-kernel/scheduling/serial-queue';
import type { ListedFile, Volume, VolumeFile } from '../../../shared-kernel/store/volume';
import { unlessDamaged } from '../../../shared-kernel/store/volume-io';
import type { ChunkStore } from './chunk-store';

/** Cuts `bytes`, which lie at `offset` in a file, where chunks end. */
function* spans(bytes: Uint8Array, offset: number): Generator<{ position: number; skip: number; part: Uint8Array }> {
  for (let done = 0; done < bytes.length;) {
    const skip = (offset + done) % PIECE_BYTES;
    const part = bytes.subarray(done, done + PIECE_BYTES - skip);
    yield { position: (offset + done - skip) / PIECE_BYTES, skip, part };
    done += part.length;
  }
}

/** Files as lists of encrypted chunks, one for each piece. Only reading and writing need the key. */
export class VaultVolume implements Required<Volume> {
  /** Writes to one chunk take turns, since a write to part of it reads the rest. */
  private readonly turns = new SerialQueue();

  constructor(
    private readonly chunks: ChunkStore,
    readonly ensureRoom: Volume['ensureRoom'],
  ) {}

  async openToRead(path: string): Promise<VolumeFile | undefined> {
    const file = this.chunks.index.file(path);
    return file && this.open(file.id);
  }

  async openToWrite(path: string): Promise<VolumeFile> {
    this.chunks.unlocked();
    return this.open(this.chunks.index.create(path));
  }

  async size(path: string): Promise<number | undefined> {
    return this.chunks.index.file(path)?.size;
  }

  async rename(from: string, to: string): Promise<void> {
    this.chunks.index.rename(from, to);
  }

  async remove(path: string): Promise<void> {
    if (this.chunks.index.remove(path)) await this.chunks.collect();
  }

  async names(folder: string): Promise<string[]> {
    return this.chunks.index.names(folder);
  }

  async describe(path: string): Promise<ListedFile | undefined> {
    const file = this.chunks.index.file(path);
    return file && { path, size: file.size, family: file.family ?? undefined };
  }

  async link(from: string, to: string): Promise<boolean> {
    const file = this.chunks.index.file(from);
    if (!file) return false;
    this.chunks.index.link(file, to);
    await this.chunks.collect();
    return true;
  }

  async isShared(path: string): Promise<boolean> {
    return !!this.chunks.index.file(path)?.family;
  }

  /** Each file has entries of its own, so the rest of its family does not matter. */
  async trim(path: string, size: number): Promise<void> {
    const file = this.chunks.index.file(path);
    if (!file?.family || file.size <= size) return;
    const position = Math.floor(size / PIECE_BYTES);
    const tail = new Uint8Array(size % PIECE_BYTES);
    await this.read(file.id, tail, position * PIECE_BYTES);
    this.chunks.index.shorten(file, size, pieceCount(size));
    if (tail.length === 0) return this.chunks.collect();
    await this.chunks.put(file.id, position, tail, hash('sha256', tail, 'buffer'));
    // A write takes a file out of its family.
    this.chunks.index.shorten(file, size, pieceCount(size));
    await this.chunks.collect();
  }

  private open(file: number): VolumeFile {
    return {
      read: (into, offset) => this.read(file, into, offset),
      write: async (bytes, offset, sha256) => {
        for (const { position, skip, part } of spans(bytes, offset)) {
          const known = part.length === bytes.length ? sha256 : undefined;
          await this.turns.run(`${file}:${position}`, () => this.write(file, position, skip, part, known));
        }
      },
      flush: () => this.chunks.flush(),
      close: () => Promise.resolve(),
    };
  }

  private async read(file: number, into: Uint8Array, offset: number): Promise<number> {
    const wanted = into.subarray(0, Math.max(0, this.sizeOf(file) - offset));
    for (const { position, skip, part } of spans(wanted, offset)) {
      const held = (await this.chunks.get(file, position))?.subarray(skip, skip + part.length) ?? [];
      part.set(held);
      part.fill(0, held.length);
    }
    return wanted.length;
  }

  private async write(
    file: number,
    position: number,
    skip: number,
    part: Uint8Array,
    sha256?: Uint8Array,
  ): Promise<void> {
    const existing = Math.min(PIECE_BYTES, this.sizeOf(file) - position * PIECE_BYTES);
    let plain = part;
    if (skip > 0 || part.length < existing) {
      plain = new Uint8Array(Math.max(existing, skip + part.length));
      // What a damaged chunk held is lost either way, and refusing the write would keep it from being mended.
      plain.set((await this.chunks.get(file, position).catch(unlessDamaged)) ?? []);
      plain.set(part, skip);
    }
    await this.chunks.put(file, position, plain, (plain === part && sha256) || hash('sha256', plain, 'buffer'));
  }

  private sizeOf(file: number): number {
    const size = this.chunks.index.sizeOf(file);
    if (size === undefined) throw new FerryError('lost.vault-file');
    return size;
  }
}
