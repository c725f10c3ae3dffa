import { Duplex } from 'node:stream';
import type { UdxStream } from 'udx-native';
import { KIB } from '../../../../shared-kernel/limits';
import { DelayWindow } from './delay-window';
import { sealedLength, type RecordSealer } from './records';

/** What is sealed and handed to udx at a time. A small window needs finer steps. */
const PARCEL = { mostBytes: 64 * KIB, leastPerWindow: 8 };

/**
 * The writing side of a connected udx stream, as the socket that a `Lane` expects. What arrives bypasses it, and can't
 * be paused: udx has no way to say so. It is the receiver's credit that bounds the pieces waiting for its disk.
 */
export class SealedSocket extends Duplex {
  private readonly spare: Buffer[] = [];
  private readonly window = new DelayWindow(performance.now());
  private outstanding = 0;
  private retransmits = 0;
  /** udx has all that it can send for now. */
  private isFull = false;
  private onRoom: (() => void) | undefined;

  constructor(
    private readonly stream: UdxStream,
    private readonly sealer: RecordSealer,
  ) {
    super();
    stream.once('close', () => this.destroy());
    stream.on('drain', () => {
      this.isFull = false;
      this.wake();
    });
    stream.write(sealer.header);
  }

  override _read(): void {}

  override _write(bytes: Buffer, encoding: string, done: () => void): void {
    for (let at = 0; at < bytes.length && !this.destroyed;) {
      if (this.isFull || this.outstanding >= this.window.bytes) {
        this.onRoom = () => this._write(bytes.subarray(at), encoding, done);
        return;
      }
      const length = Math.min(PARCEL.mostBytes, Math.ceil(this.window.bytes / PARCEL.leastPerWindow));
      this.send(bytes.subarray(at, at + length));
      at += length;
    }
    done();
  }

  override _destroy(error: Error | null, done: (error: Error | null) => void): void {
    this.stream.destroy();
    this.wake();
    done(error);
  }

  private send(plain: Buffer): void {
    const { stream } = this;
    const buffer = this.spare.pop() ?? Buffer.allocUnsafeSlow(sealedLength(PARCEL.mostBytes));
    const bytes = plain.length;
    this.outstanding += bytes;
    this.isFull = !stream.write(this.sealer.seal(plain, buffer));
    void stream.flush().then((acknowledged) => {
      if (!acknowledged) return;
      this.spare.push(buffer);
      this.onAcknowledged(bytes);
    });
  }

  private onAcknowledged(bytes: number): void {
    const { rtt: roundTripMs, retransmits, mtu } = this.stream;
    const lostBytes = ((retransmits - this.retransmits) & 0xffff) * mtu;
    this.retransmits = retransmits;
    this.window.acknowledged({ now: performance.now(), bytes, lostBytes, roundTripMs, outstanding: this.outstanding });
    this.outstanding -= bytes;
    this.wake();
  }

  private wake(): void {
    const { onRoom } = this;
    this.onRoom = undefined;
    onRoom?.();
  }
}
