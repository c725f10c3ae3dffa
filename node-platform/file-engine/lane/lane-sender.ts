import type { Writable } from 'node:stream';
import { CHUNK_HEADER_BYTES, encodeChunk, writeChunkHeader } from '../../../shared-kernel/wire/chunk-frame';
import { FerryError } from '../../../shared-kernel/errors/ferry-error';
import type { LaneApi } from '../../../shared-kernel/ipc/lane-contract';
import { CHUNK_BYTES, MAX_LANE_CHUNK_BYTES, PIECE_BYTES, PIECES_PER_RUN } from '../../../shared-kernel/limits';
import type { PieceRange } from '../../../shared-kernel/pieces/piece-set';
import { SendQueue } from '../../../shared-kernel/scheduling/send-queue';
import type { PieceReader, PieceStore } from '../../../shared-kernel/store/piece-store';

const KEEP_ALIVE = encodeChunk(0, 0, new Uint8Array());
/** Kept for the next small files: a fresh buffer costs a page fault for each 4 KiB. */
const MAX_SMALL_FRAMES = 192;

/** Sends each run of pieces as one chunk, from two buffers in turn: one is read into while the other is written out. */
export class LaneSender {
  private readonly queue = new SendQueue();
  private readonly stops = new Map<number, AbortController>();
  private frames: [Buffer, Buffer] | undefined;
  private readonly smallFrames: Buffer[] = [];
  private written: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly socket: Writable,
    private readonly store: PieceStore,
  ) {}

  async send({ requestId, file, range, firstPiece, urgent }: Parameters<LaneApi['lane-send']>[0]): Promise<void> {
    const stop = new AbortController();
    this.stops.set(requestId, stop);
    const reader = await this.store.openReader(file).catch((error: unknown) => {
      this.stops.delete(requestId);
      throw error;
    });
    const send = async ([piece, end]: PieceRange): Promise<void> => {
      const allocate = (): Buffer => Buffer.allocUnsafeSlow(CHUNK_HEADER_BYTES + MAX_LANE_CHUNK_BYTES);
      const [frame, other] = this.frames ?? [allocate(), allocate()];
      const { length } = await reader.read(piece, frame.subarray(CHUNK_HEADER_BYTES), end - piece);
      writeChunkHeader(frame, { requestId, offset: (piece - firstPiece) * PIECE_BYTES, length });
      await this.written;
      if (this.socket.destroyed) throw new FerryError('closed.lane');
      this.written = new Promise((resolve) =>
        this.socket.write(frame.subarray(0, CHUNK_HEADER_BYTES + length), resolve),
      );
      this.frames = [other, frame];
    };
    try {
      if (file.size <= CHUNK_BYTES) await this.sendWhole(requestId, reader, stop.signal);
      else
        await this.queue.add({
          range,
          fileSize: file.size,
          urgent,
          signal: stop.signal,
          perTurn: PIECES_PER_RUN,
          send,
        });
    } finally {
      this.stops.delete(requestId);
      await reader.close();
    }
  }

  cancel(requestId: number): void {
    this.stops.get(requestId)?.abort();
  }

  keepAlive(): void {
    if (this.socket.writableLength === 0) this.socket.write(KEEP_ALIVE);
  }

  /** The smallest files pass the queue, which reads one at a time: these are read together, and written together. */
  private async sendWhole(requestId: number, reader: PieceReader, signal: AbortSignal): Promise<void> {
    const frame = this.smallFrames.pop() ?? Buffer.allocUnsafeSlow(CHUNK_HEADER_BYTES + CHUNK_BYTES);
    const { length } = await reader.read(0, frame.subarray(CHUNK_HEADER_BYTES));
    writeChunkHeader(frame, { requestId, offset: 0, length });
    await this.written;
    if (signal.aborted) return;
    if (this.socket.destroyed) throw new FerryError('closed.lane');
    this.socket.cork();
    setImmediate(() => this.socket.uncork());
    this.written = new Promise((resolve) => this.socket.write(frame.subarray(0, CHUNK_HEADER_BYTES + length), resolve));
    void this.written.then(() => this.smallFrames.length < MAX_SMALL_FRAMES && this.smallFrames.push(frame));
  }
}
