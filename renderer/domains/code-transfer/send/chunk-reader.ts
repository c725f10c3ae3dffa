import { createSHA256, type IHasher } from 'hash-wasm';
import { CHUNK_BYTES, MIB } from '../../../../shared-kernel/limits';
import { SerialQueue } from '../../../../shared-kernel/scheduling/serial-queue';

/** A read of a file costs a round trip to another process, whatever its size. */
const BLOCK_BYTES = MIB;

export interface Chunk {
  bytes: Uint8Array;
  /** Of the whole file, with its last bytes. */
  sha256?: string;
}

export interface Readable {
  size: number;
  read(start: number, end: number): Promise<Uint8Array>;
}

interface OpenFile {
  index: number;
  source: Readable;
  /** The block in use and the one after it, by number. */
  blocks: Map<number, Promise<Uint8Array>>;
  hashed: number;
  sha256?: string;
}

/** Reads files in order, and hashes each byte once, even if a resume asks for it again. */
export class ChunkReader {
  private readonly turns = new SerialQueue();
  private hasher?: IHasher;
  private open?: OpenFile;

  constructor(private readonly openFile: (index: number) => Readable) {}

  /** Rejects if the file has been changed or removed since it was picked. */
  read(index: number, offset: number): Promise<Chunk> {
    return this.turns.run('reads', async () => {
      const hasher = (this.hasher ??= await createSHA256());
      if (this.open?.index !== index) {
        hasher.init();
        this.open = { index, source: this.openFile(index), blocks: new Map(), hashed: 0 };
      }
      const [file, { size }] = [this.open, this.open.source];
      const start = offset % BLOCK_BYTES;
      const block = await this.block(file, (offset - start) / BLOCK_BYTES);
      const bytes = block.subarray(start, start + CHUNK_BYTES);
      if (bytes.length < Math.min(1, size - offset)) throw new Error('The file has shrunk.');
      const end = offset + bytes.length;
      if (end > file.hashed) hasher.update(bytes.subarray(Math.max(0, file.hashed - offset)));
      file.hashed = Math.max(file.hashed, end);
      return { bytes, sha256: end === size ? (file.sha256 ??= hasher.digest()) : undefined };
    });
  }

  private block(file: OpenFile, number: number): Promise<Uint8Array> {
    const load = (at: number): Promise<Uint8Array> =>
      file.blocks.get(at) ?? file.source.read(at * BLOCK_BYTES, (at + 1) * BLOCK_BYTES);
    const current = load(number);
    const blocks = new Map([[number, current]]);
    if ((number + 1) * BLOCK_BYTES < file.source.size) {
      const ahead = load(number + 1);
      // Its failure is reported when its turn comes.
      ahead.catch(() => undefined);
      blocks.set(number + 1, ahead);
    }
    file.blocks = blocks;
    return current;
  }
}
