import { constants } from 'node:fs';
import { open, type FileHandle } from 'node:fs/promises';
import { MIB, PIECE_BYTES } from '../../shared-kernel/limits';

/** The start of a file stays in the cache, as does all of a small one: these are the likeliest to be read next. */
const CACHED_BYTES = 32 * MIB;
/** Pieces that follow each other are written together, since each write costs a wait for the disk. */
const BATCH_BYTES = 2 * MIB;
const BATCH_WAIT_MS = 5;
/** This much must be slow without a break: a busy processor also makes some writes look slow. */
const TRIAL_BYTES = 64 * MIB;
/** A disk that is slower than this does better when the system gathers and orders its writes. */
const MIN_BYTES_PER_MS = (200 * MIB) / 1000;
const WASM_PAGE_BYTES = 65_536;
const MAX_BATCHES = 5;

interface Batch {
  buffer: Uint8Array;
  offset: number;
  length: number;
  written: Promise<boolean>;
  send(): void;
}

/**
 * Writes the pieces of a large file past the system's cache, on Linux. Finding fresh memory to cache them in can cost
 * more than all the encryption and hashing, and pushes out what other programs are using.
 */
export class UncachedWriter {
  private direct: Promise<FileHandle> | undefined;
  private spare: Uint8Array[] | undefined;
  private batch: Batch | undefined;
  private usable = process.platform === 'linux';
  private slowBytes = 0;

  /** `inTurn` keeps a write from overlapping another to the same file. */
  constructor(
    private readonly file: Pick<FileHandle, 'fd'>,
    private readonly inTurn: <T>(write: () => Promise<T>) => Promise<T>,
  ) {}

  /** Gives false if the bytes are still to be written in the ordinary way. */
  async write(bytes: Uint8Array, offset: number): Promise<boolean> {
    if (!this.usable || bytes.length !== PIECE_BYTES || offset % PIECE_BYTES !== 0 || offset < CACHED_BYTES)
      return false;
    if (this.batch && this.batch.offset + this.batch.length !== offset) this.batch.send();
    const batch = (this.batch ??= this.begin(offset));
    if (!batch) return false;
    batch.buffer.set(bytes, batch.length);
    batch.length += bytes.length;
    if (batch.length === BATCH_BYTES) batch.send();
    return batch.written;
  }

  async close(): Promise<void> {
    this.usable = false;
    this.batch?.send();
    await this.inTurn(async () => (await this.direct?.catch(() => undefined))?.close());
  }

  private begin(offset: number): Batch | undefined {
    const buffer = (this.spare ??= alignedBuffers()).pop();
    if (!buffer) return undefined;
    let settle: (written: Promise<boolean>) => void;
    const written = new Promise<boolean>((resolve) => (settle = resolve));
    const send = (): void => {
      clearTimeout(timer);
      this.batch = undefined;
      settle(this.inTurn(() => this.put(batch)));
    };
    const timer = setTimeout(send, BATCH_WAIT_MS);
    const batch = { buffer, offset, length: 0, written, send };
    return batch;
  }

  private async put({ buffer, offset, length }: Batch): Promise<boolean> {
    try {
      // By its descriptor, since the file may have been renamed.
      const handle = await (this.direct ??= open(
        `/proc/self/fd/${this.file.fd}`,
        constants.O_WRONLY | constants.O_DIRECT,
      ));
      const start = performance.now();
      const { bytesWritten } = await handle.write(buffer, 0, length, offset);
      const isSlow = bytesWritten < MIN_BYTES_PER_MS * (performance.now() - start);
      this.slowBytes = isSlow ? this.slowBytes + bytesWritten : 0;
      if (this.slowBytes >= TRIAL_BYTES) this.usable = false;
      return bytesWritten === length;
    } catch {
      // Some file systems can't do it. Any other failure will be met again, and reported, by the ordinary write.
      this.usable = false;
      return false;
    } finally {
      this.spare?.push(buffer);
    }
  }
}

/** Such a write must start on a page boundary in memory, which only WebAssembly's memory is sure to. */
function alignedBuffers(): Uint8Array[] {
  const { buffer } = new WebAssembly.Memory({ initial: (MAX_BATCHES * BATCH_BYTES) / WASM_PAGE_BYTES });
  return Array.from({ length: MAX_BATCHES }, (_, index) => new Uint8Array(buffer, index * BATCH_BYTES, BATCH_BYTES));
}
