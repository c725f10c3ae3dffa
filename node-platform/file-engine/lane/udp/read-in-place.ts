import type { UdxStream } from 'udx-native';

/** Not part of udx-native's documented interface, which is why its version is pinned. */
interface Internals {
  _buffer: Buffer;
  _consumeData(length: number): Buffer;
  push(bytes: Buffer | null): boolean;
}

/**
 * Lends each packet's bytes to `onBytes` as it arrives, always from the same buffer. 'data' events would queue each
 * packet, and take a new buffer for every 64 KiB, which in Electron costs more than decrypting them.
 */
export function readInPlace(stream: UdxStream, onBytes: (bytes: Buffer) => void): void {
  const internals = stream as unknown as Internals;
  internals._consumeData = (length) => internals._buffer.subarray(0, length);
  internals.push = (bytes) => {
    if (bytes) onBytes(bytes);
    return true;
  };
}
