import { Duplex } from 'node:stream';
import type { UdxStream } from 'udx-native';
import { KIB } from '../../../../shared-kernel/limits';
import { sealedLength, type RecordSealer } from './records';

/** What is sealed and handed to udx at a time. */
const PARCEL_BYTES = 64 * KIB;

/**
 * The writing side of a connected udx stream, as the socket that a `Lane` expects. What arrives bypasses it, and can't
 * be paused: udx has no way to say so. It is the receiver's credit that bounds the pieces waiting for its disk.
 */
export class SealedSocket extends Duplex {
  private readonly spare: Buffer[] = [];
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

  override _write(bytes: Buffer, _encoding: string, done: () => void): void {
    for (let at = 0; at < bytes.length && !this.destroyed; at += PARCEL_BYTES) {
      if (this.isFull) return void (this.onRoom = () => this._write(bytes.subarray(at), _encoding, done));
      this.send(bytes.subarray(at, at + PARCEL_BYTES));
    }
    done();
  }

  override _destroy(error: Error | null, done: (error: Error | null) => void): void {
    this.stream.destroy();
    this.wake();
    done(error);
  }

  private send(plain: Buffer): void {
    const buffer = this.spare.pop() ?? Buffer.allocUnsafeSlow(sealedLength(PARCEL_BYTES));
    this.isFull = !this.stream.write(this.sealer.seal(plain, buffer));
    void this.stream.flush().then((acknowledged) => acknowledged && this.spare.push(buffer));
  }

  private wake(): void {
    const { onRoom } = this;
    this.onRoom = undefined;
    onRoom?.();
  }
}
