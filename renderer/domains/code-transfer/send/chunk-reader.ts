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

interface OpenFile {
  index: number;
  /** The block in use and the one after it, by number. */
  blocks: Map<number, Promise<ArrayBuffer>>;
  hashed: number;
  sha256?: string;
}

/** Reads files in order, and hashes each byte once, even if a resume asks for it again. */
export class ChunkReader {
  private readonly turns = new SerialQueue();
  private hasher?: IHasher;
  private open?: OpenFile;

  constructor(private readonly blobs: readonly Blob[]) {}

  /** Rejects if the file has been changed or removed since it was picked. */
  read(index: number, offset: number): Promise<Chunk> {
    return this.turns.run('reads', async () => {
      const hasher = (this.hasher ??= await createSHA256());
      if (this.open?.index !== index) {
        hasher.init();
        this.open = { index, blocks: new Map(), hashed: 0 };
      }
      const [file, blob = new Blob()] = [this.open, this.blobs[index]];
      const start = offset % BLOCK_BYTES;
      const block = await this.block(file, blob, (offset - start) / BLOCK_BYTES);
      const bytes = new Uint8Array(block).subarray(start, start + CHUNK_BYTES);
      if (bytes.length < Math.min(1, blob.size - offset)) throw new Error('The file has shrunk.');
      const end = offset + bytes.length;
      if (end > file.hashed) hasher.update(bytes.subarray(Math.max(0, file.hashed - offset)));
      file.hashed = Math.max(file.hashed, end);
      return { bytes, sha256: end === blob.size ? (file.sha256 ??= hasher.digest()) : undefined };
    });
  }

  private block(file: OpenFile, blob: Blob, number: number): Promise<ArrayBuffer> {
    const load = (at: number): Promise<ArrayBuffer> =>
      file.blocks.get(at) ?? blob.slice(at * BLOCK_BYTES, (at + 1) * BLOCK_BYTES).arrayBuffer();
    const current = load(number);
    const blocks = new Map([[number, current]]);
    if ((number + 1) * BLOCK_BYTES < blob.size) {
      const ahead = load(number + 1);
      // Its failure is reported when its turn comes.
      ahead.catch(() => undefined);
      blocks.set(number + 1, ahead);
    }
    file.blocks = blocks;
    return current;
  }
}
