import { Subject } from 'rxjs';
import type { Connection, ConnectionHandlers } from '../../renderer/domains/network/ports';
import type { FakeWire, Machine } from './fake-wire';

const WINDOW_CHUNKS = 16;
const RETRANSMIT_MS = 500;

/** One end of a connection. As on a real data channel, what is sent arrives whole and in order, or not at all. */
export class FakeConnection implements Connection {
  readonly text$ = new Subject<string>();
  readonly chunks$ = new Subject<Uint8Array>();
  readonly id: string;
  other: FakeConnection | undefined;
  closed = false;
  private failing = false;
  private inFlight: (() => void)[] = [];
  private chunksInFlight = 0;
  private waitingToSend: (() => void)[] = [];

  constructor(
    private readonly wire: FakeWire,
    readonly machine: Machine,
    private readonly role: 'offer' | 'answer',
    private readonly handlers: ConnectionHandlers,
  ) {
    this.id = wire.random.hex(16);
    wire.connections.set(this.id, this);
    if (role === 'offer') this.signal('offer');
  }

  acceptSignal(signal) {
    const other = this.wire.connections.get(signal.sdp);
    if (this.closed || this.other || !other || signal.type === this.role) return;
    this.other = other;
    if (this.role === 'answer') return this.signal('answer');
    this.send(() => {
      other.send(() => this.handlers.onOpen());
      other.handlers.onOpen();
    });
  }

  sendText(text: string) {
    if (this.closed || !this.other) return;
    const passed = this.wire.observeText(this.machine, this.other.machine, text);
    if (passed !== undefined) this.send(() => this.other.text$.next(passed));
  }

  async sendChunk(frame: Uint8Array) {
    while (!this.closed && this.chunksInFlight >= WINDOW_CHUNKS) {
      await new Promise<void>((resolve) => this.waitingToSend.push(resolve));
    }
    if (this.closed || !this.other) return;
    const copy = this.wire.observeChunk(this.machine, this.other.machine, frame.slice());
    if (!copy) return;
    this.chunksInFlight++;
    this.send(() => {
      this.chunksInFlight--;
      this.wakeSenders();
      this.other.chunks$.next(copy);
    });
  }

  /** For a code's channel, which has no window of its own. */
  sendFrame(frame: Uint8Array) {
    this.send(() => this.other.chunks$.next(frame));
  }

  /** Sends nothing more, and closes at both ends a moment later. */
  fail() {
    this.failing = true;
    this.wire.time.after(this.wire.delay(), () => [this, this.other].forEach((end) => end.close()));
  }

  fingerprints() {
    return { local: this.id, remote: this.other?.id ?? '' };
  }

  async path() {
    return { address: '127.0.0.1', relayed: false, roundTripMs: 2 * this.wire.delayMs };
  }

  close() {
    if (this.closed) return;
    this.send(() => this.other.close());
    this.vanish();
    this.wakeSenders();
    this.text$.complete();
    this.chunks$.complete();
    this.handlers.onClose();
  }

  /** Goes with no word to either side, as when its process is killed. */
  vanish() {
    this.closed = true;
    this.wire.connections.delete(this.id);
  }

  private signal(type: 'offer' | 'answer') {
    this.wire.time.after(0, () => this.closed || this.handlers.onSignal({ type, sdp: this.id }));
  }

  private wakeSenders() {
    for (const wake of this.waitingToSend.splice(0)) wake();
  }

  private send(arrive: () => void) {
    if (!this.closed && !this.failing && this.other && this.inFlight.push(arrive) === 1)
      this.deliverAfter(this.wire.delay());
  }

  private deliverAfter(ms: number) {
    this.wire.time.after(ms, () => {
      if (!this.wire.reaches(this.machine, this.other.machine)) {
        if (!this.closed) this.deliverAfter(RETRANSMIT_MS);
        return;
      }
      for (const arrive of this.inFlight.splice(0)) if (!this.other.closed) arrive();
    });
  }
}
