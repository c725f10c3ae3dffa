import type { StoredFile } from '../../../shared-kernel/files/attachment-path';
import { problemOf } from '../../../shared-kernel/errors/ferry-error';
import type { LaneEvent } from '../../../shared-kernel/ipc/lane-contract';
import { MIB, PIECE_BYTES } from '../../../shared-kernel/limits';
import { PieceAssembler } from '../../../shared-kernel/pieces/piece-assembler';
import { PieceBuffers } from '../../../shared-kernel/pieces/piece-buffers';
import { count, NO_PIECES, span, union, type PieceRange, type PieceSet } from '../../../shared-kernel/pieces/piece-set';
import { bytesIn } from '../../../shared-kernel/pieces/pieces';
import type { PieceStore } from '../../../shared-kernel/store/piece-store';
import { HashThread } from './hash-thread';

/** Past this many pieces waiting for the disk, the socket is not read, and TCP slows the sender. */
const MAX_WRITES = 32;
const REPORT_MS = 100;
/** A smaller file is over before the thread has started. */
const WORTH_A_THREAD_BYTES = 32 * MIB;

interface Expected {
  assembler: PieceAssembler;
  unstored: number;
  /** Since the last report. */
  bytes: number;
  stored: PieceSet;
}

/** Takes the chunks that were asked for to the store, and drops all others. */
export class LaneReceiver {
  private readonly expected = new Map<number, Expected>();
  private readonly buffers = new PieceBuffers(2 * MAX_WRITES);
  private thread: HashThread | undefined;
  private writes = 0;
  private reporting: NodeJS.Timeout | undefined;

  constructor(
    private readonly laneId: string,
    private readonly store: PieceStore,
    private readonly emit: (event: LaneEvent) => void,
    private readonly setPaused: (paused: boolean) => void,
  ) {}

  expect(requestId: number, file: StoredFile, range: PieceRange): void {
    if (file.size >= WORTH_A_THREAD_BYTES) this.thread ??= new HashThread();
    const assembler = new PieceAssembler(
      bytesIn(file.size, [range]),
      (length) => this.buffers.take(PIECE_BYTES).subarray(0, length),
      (index, bytes) => void this.write(requestId, file, range[0] + index, bytes),
    );
    this.expected.set(requestId, { assembler, unstored: count([range]), bytes: 0, stored: NO_PIECES });
  }

  cancel(requestId: number): void {
    this.expected.delete(requestId);
  }

  accept(requestId: number, offset: number, bytes: Uint8Array): void {
    const request = this.expected.get(requestId);
    if (!request) return;
    try {
      request.assembler.push(offset, bytes);
      request.bytes += bytes.length;
      this.reportSoon();
    } catch (error) {
      this.fail(requestId, error);
    }
  }

  close(): void {
    this.reportAll();
    this.thread?.close();
  }

  private reportAll(): void {
    clearTimeout(this.reporting);
    this.reporting = undefined;
    for (const requestId of this.expected.keys()) this.report(requestId);
  }

  private async write(
    requestId: number,
    file: StoredFile,
    piece: number,
    arrived: Uint8Array<ArrayBuffer>,
  ): Promise<void> {
    let bytes = arrived;
    if (++this.writes === MAX_WRITES) this.setPaused(true);
    try {
      const hashed = await this.thread?.hash(arrived);
      bytes = hashed?.bytes ?? arrived;
      await this.store.writePiece(file, piece, bytes, hashed?.sha256);
      const request = this.expected.get(requestId);
      if (!request) return;
      request.stored = union(request.stored, span(piece, piece + 1));
      if (--request.unstored > 0) return this.reportSoon();
      this.report(requestId);
      this.expected.delete(requestId);
    } catch (error) {
      this.fail(requestId, error);
    } finally {
      // One that the thread took, and did not give back, is empty.
      if (bytes.length > 0) this.buffers.giveBack(new Uint8Array(bytes.buffer));
      if (this.writes-- === MAX_WRITES) this.setPaused(false);
    }
  }

  private reportSoon(): void {
    this.reporting ??= setTimeout(() => this.reportAll(), REPORT_MS);
  }

  private report(requestId: number): void {
    const request = this.expected.get(requestId);
    if (!request || (request.bytes === 0 && request.stored.length === 0)) return;
    this.emit({ type: 'lane-progress', laneId: this.laneId, requestId, bytes: request.bytes, stored: request.stored });
    Object.assign(request, { bytes: 0, stored: NO_PIECES });
  }

  private fail(requestId: number, error: unknown): void {
    this.report(requestId);
    if (!this.expected.delete(requestId)) return;
    this.emit({ type: 'lane-failed', laneId: this.laneId, requestId, problem: problemOf(error) });
  }
}
