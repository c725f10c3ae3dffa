import { createSHA256, type IHasher } from 'hash-wasm';
import { firstValueFrom, from, ReplaySubject, takeUntil, timer, type ObservableInput, type Subscription } from 'rxjs';
import { joinBytes } from '../../../../shared-kernel/dgdtp/binary-pack';
import type { Problem } from '../../../../shared-kernel/errors/problem';
import { errorKind, FerryError, problemOf } from '../../../../shared-kernel/errors/ferry-error';
import type { FileStoreApi } from '../../../../shared-kernel/ipc/file-store-contract';
import { MIB } from '../../../../shared-kernel/limits';
import type { RateLimiter } from '../../../../shared-kernel/scheduling/rate-limiter';
import type { Attachment } from '../../../../shared-kernel/records';
import { SerialQueue } from '../../../../shared-kernel/scheduling/serial-queue';
import type { PlannedRow } from '../../attachment/attachment-row';
import type { Timers } from '../../runtime/timers';

/** Each call to the store crosses to another process, so chunks gather until there are this many, or for this long. */
const CHUNKS_PER_BATCH = 8;
const GATHER_MS = 150;
const MAX_BATCH_BYTES = MIB;
const MAX_SEALS_AT_ONCE = 8;
const ROOM_RETRY_MS = 2000;

export interface FileWriterOptions {
  store: Pick<FileStoreApi, 'write-file' | 'append-file' | 'seal-file'>;
  limiter: RateLimiter;
  timers: Timers;
  /** Awaited before anything is written. */
  onBegin(): Promise<void>;
  onWritten(chunks: number): void;
  onFailure(error: unknown): void;
}

/** Puts one transfer's files into the store, in order. A file is given its final name only after its check. */
export class FileWriter {
  readonly whole: Attachment[] = [];
  /** Set for as long as the disk is full. */
  noRoom?: Problem;
  /** Paths that the store has been asked to write. */
  private readonly started = new Set<string>();
  private readonly turns = new SerialQueue();
  private readonly waiting: Uint8Array[] = [];
  private readonly seals: Promise<void>[] = [];
  private readonly stop$ = new ReplaySubject<void>(1);
  private gathering?: Subscription;
  private hasher?: IHasher;
  private stopped = false;

  constructor(
    private readonly rows: readonly PlannedRow[],
    private readonly options: FileWriterOptions,
  ) {}

  write(fileIndex: number, bytes: Uint8Array): void {
    this.waiting.push(bytes);
    if (this.waiting.length % CHUNKS_PER_BATCH === 0) this.flush(fileIndex);
    else this.gathering ??= timer(GATHER_MS, this.options.timers).subscribe(() => this.flush(fileIndex));
  }

  /** Sealing reads the file again, so it goes on behind the next file. */
  check(fileIndex: number, sha256: string | undefined, onChecked: () => void): void {
    this.flush(fileIndex);
    this.inTurn(fileIndex, async (row) => {
      if (row.size === 0) await this.store(row, new Uint8Array());
      if (sha256 !== undefined && sha256 !== this.hasher?.digest()) {
        throw new FerryError('corrupt.by-code', { name: row.name });
      }
      if (this.seals.length >= MAX_SEALS_AT_ONCE) await this.seals.shift();
      this.seals.push(this.seal(row).catch((error: unknown) => this.fail(error)));
      onChecked();
    });
  }

  /** Resolves when all that has been asked for is done, or has failed. */
  async settled(): Promise<void> {
    await this.turns.run('writes', () => Promise.all(this.seals));
  }

  stop(): Promise<void> {
    this.stopped = true;
    this.stop$.next();
    this.gathering?.unsubscribe();
    this.waiting.length = 0;
    return this.settled();
  }

  private flush(fileIndex: number): void {
    this.gathering?.unsubscribe();
    this.gathering = undefined;
    this.inTurn(fileIndex, async (row) => {
      for (let chunks = this.takeBatch(); chunks.length > 0;) {
        const batch = joinBytes(chunks);
        await this.unlessStopped(this.options.limiter.wait(batch.length));
        await this.store(row, batch);
        this.options.onWritten(chunks.length);
        // A few chunks that have come meanwhile are left to gather more.
        chunks = this.gathering && this.waiting.length < CHUNKS_PER_BATCH ? [] : this.takeBatch();
      }
    });
  }

  private inTurn(fileIndex: number, task: (row: PlannedRow) => Promise<void>): void {
    const row = this.rows[fileIndex];
    void this.turns.run('writes', async () => {
      if (row && !this.stopped) await task(row).catch((error: unknown) => this.fail(error));
    });
  }

  /** Timers do not fire once the app is stopping, so `stop` must not wait for one. */
  private async unlessStopped(wait: ObservableInput<unknown>): Promise<void> {
    await firstValueFrom(from(wait).pipe(takeUntil(this.stop$)), { defaultValue: undefined });
  }

  private fail(error: unknown): void {
    this.stopped = true;
    this.options.onFailure(error);
  }

  private takeBatch(): Uint8Array[] {
    // Under a speed limit a large batch would hold back its acknowledgements for too long.
    const most = this.options.limiter.limited ? 0 : MAX_BATCH_BYTES;
    let bytes = 0;
    const over = this.waiting.findIndex((chunk, index) => (bytes += chunk.length) > most && index > 0);
    return this.waiting.splice(0, over < 0 ? Infinity : over);
  }

  private async store({ relativePath }: PlannedRow, bytes: Uint8Array): Promise<void> {
    if (this.started.size === 0) await this.options.onBegin();
    const isFirst = !this.started.has(relativePath);
    this.started.add(relativePath);
    const hasher = (this.hasher ??= await createSHA256());
    if (isFirst) hasher.init();
    hasher.update(bytes);
    while (!this.stopped) {
      try {
        await this.options.store[isFirst ? 'write-file' : 'append-file']({ relativePath, bytes });
        this.noRoom = undefined;
        return;
      } catch (error) {
        if (errorKind(error) !== 'disk-full') throw error;
        this.noRoom = problemOf(error);
        await this.unlessStopped(timer(ROOM_RETRY_MS, this.options.timers));
      }
    }
    throw new FerryError('cancelled.transfer-ended');
  }

  private async seal(row: PlannedRow): Promise<void> {
    const { root } = await this.options.store['seal-file']({ relativePath: row.relativePath });
    this.whole.push({ ...row, root });
  }
}
