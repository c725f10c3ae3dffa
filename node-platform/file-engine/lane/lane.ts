import type { Duplex } from 'node:stream';
import { FerryError } from '../../../shared-kernel/errors/ferry-error';
import type { LaneEvent } from '../../../shared-kernel/ipc/lane-contract';
import type { PieceStore } from '../../../shared-kernel/store/piece-store';
import { ChunkStream } from './chunk-stream';
import { LaneReceiver } from './lane-receiver';
import { LaneSender } from './lane-sender';

const BEAT_MS = 1000;
/** Both ends say something at every beat, so a lane that has been cut is given up long before the watchdog fires. */
const SILENT_BEATS = 4;
const BEATS_TO_CONNECT = 10;

/** What a way of connecting, TCP or UDP, is given by its lane. */
export interface LaneEnds {
  /** Gives up on connecting. It does not close a socket that has been handed over. */
  signal: AbortSignal;
  onSocket: (socket: Duplex) => void;
  /** `bytes` are only lent, and are never from anyone but the pinned peer. */
  onData: (bytes: Uint8Array) => void;
}

/** One encrypted connection between two file engines, from before it is made until it closes. `Lanes` owns it. */
export class Lane {
  readonly receiver: LaneReceiver;
  /** Resolves when the lane is open. */
  readonly sender: Promise<LaneSender>;
  private readonly connecting = new AbortController();
  private readonly chunks = new ChunkStream((...chunk) => this.receiver.accept(...chunk));
  private readonly beats = setInterval(() => this.beat(), BEAT_MS);
  private settle!: { resolve(sender: LaneSender): void; reject(error: Error): void };
  private open: { socket: Duplex; sender: LaneSender } | undefined;
  private silentBeats = 0;
  private closed = false;

  constructor(
    private readonly laneId: string,
    private readonly store: PieceStore,
    private readonly emit: (event: LaneEvent) => void,
  ) {
    this.receiver = new LaneReceiver(laneId, store, emit, (paused) => this.open?.socket[paused ? 'pause' : 'resume']());
    this.sender = new Promise((resolve, reject) => (this.settle = { resolve, reject }));
    this.sender.catch(() => undefined);
  }

  /** For each way of connecting that is tried. The first to succeed ends the others. */
  ends(): LaneEnds {
    return {
      signal: this.connecting.signal,
      onSocket: (socket) => this.attach(socket),
      onData: (bytes) => this.read(bytes),
    };
  }

  cancel(requestId: number): void {
    this.receiver.cancel(requestId);
    this.open?.sender.cancel(requestId);
  }

  close(): void {
    if (this.closed) return;
    this.closed = true;
    clearInterval(this.beats);
    this.connecting.abort();
    this.open?.socket.destroy();
    this.settle.reject(new FerryError('closed.lane'));
    this.receiver.close();
    this.emit({ type: 'lane-closed', laneId: this.laneId });
  }

  private attach(socket: Duplex): void {
    this.open = { socket, sender: new LaneSender(socket, this.store) };
    this.silentBeats = 0;
    this.connecting.abort();
    socket.once('close', () => this.close());
    this.settle.resolve(this.open.sender);
    this.emit({ type: 'lane-open', laneId: this.laneId });
  }

  private read(bytes: Uint8Array): void {
    this.silentBeats = 0;
    try {
      this.chunks.push(bytes);
    } catch {
      this.close();
    }
  }

  private beat(): void {
    this.open?.sender.keepAlive();
    if (this.open?.socket.isPaused()) return;
    if (++this.silentBeats >= (this.open ? SILENT_BEATS : BEATS_TO_CONNECT)) this.close();
  }
}
