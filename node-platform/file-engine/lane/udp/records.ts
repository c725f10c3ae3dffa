import type { Sodium } from 'sodium-native';
import { FerryError } from '../../../../shared-kernel/errors/ferry-error';
import { KIB } from '../../../../shared-kernel/limits';

// libsodium's secretstream: its header, and then records that each start with their length in two bytes.
// Both ends work in buffers that they reuse, since in Electron a new one costs more than encrypting it.
const HEADER_BYTES = 24;
const LENGTH_BYTES = 2;
const SEAL_BYTES = 17;
const MAX_RECORD_BYTES = 16 * KIB;

export function sealedLength(plainLength: number): number {
  return plainLength + Math.ceil(plainLength / MAX_RECORD_BYTES) * (LENGTH_BYTES + SEAL_BYTES);
}

export class RecordSealer {
  /** To be sent before the first record. */
  readonly header = Buffer.alloc(HEADER_BYTES);
  private readonly state: Buffer;

  constructor(
    private readonly sodium: Sodium,
    key: Uint8Array,
  ) {
    this.state = Buffer.alloc(sodium.crypto_secretstream_xchacha20poly1305_STATEBYTES);
    sodium.crypto_secretstream_xchacha20poly1305_init_push(this.state, this.header, key);
  }

  /** Gives the part of `into` that the records have filled. */
  seal(plain: Uint8Array, into: Buffer): Buffer {
    const { sodium, state } = this;
    const tag = sodium.crypto_secretstream_xchacha20poly1305_TAG_MESSAGE;
    let end = 0;
    for (let at = 0; at < plain.length; at += MAX_RECORD_BYTES) {
      const part = plain.subarray(at, at + MAX_RECORD_BYTES);
      const start = into.writeUInt16BE(part.length, end);
      end = start + part.length + SEAL_BYTES;
      sodium.crypto_secretstream_xchacha20poly1305_push(state, into.subarray(start, end), part, null, tag);
    }
    return into.subarray(0, end);
  }
}

export class RecordOpener {
  private readonly state: Buffer;
  private readonly sealed = Buffer.alloc(MAX_RECORD_BYTES + SEAL_BYTES);
  private readonly plain = Buffer.alloc(MAX_RECORD_BYTES);
  private readonly tag = Buffer.alloc(1);
  private next: { part: 'header' | 'length' | 'record'; bytes: number } = { part: 'header', bytes: HEADER_BYTES };
  private filled = 0;

  /** What `onPlain` gets is only lent. */
  constructor(
    private readonly sodium: Sodium,
    private readonly key: Uint8Array,
    private readonly onPlain: (bytes: Uint8Array) => void,
  ) {
    this.state = Buffer.alloc(sodium.crypto_secretstream_xchacha20poly1305_STATEBYTES);
  }

  /** Throws at a record that was altered, repeated, moved or sealed with another key. It is of no use after that. */
  push(bytes: Uint8Array): void {
    for (let at = 0; at < bytes.length;) {
      const taken = Math.min(bytes.length - at, this.next.bytes - this.filled);
      this.sealed.set(taken === bytes.length ? bytes : bytes.subarray(at, at + taken), this.filled);
      at += taken;
      this.filled += taken;
      if (this.filled === this.next.bytes) this.take(this.sealed.subarray(0, this.filled));
    }
  }

  private take(bytes: Buffer): void {
    const { part } = this.next;
    this.filled = 0;
    if (part === 'length') {
      const length = bytes.readUInt16BE();
      if (length > MAX_RECORD_BYTES) throw new FerryError('protocol.lane-record');
      this.next = { part: 'record', bytes: length + SEAL_BYTES };
      return;
    }
    this.next = { part: 'length', bytes: LENGTH_BYTES };
    if (part === 'header') this.sodium.crypto_secretstream_xchacha20poly1305_init_pull(this.state, bytes, this.key);
    else this.onPlain(this.open(bytes));
  }

  private open(sealed: Buffer): Buffer {
    const plain = this.plain.subarray(0, sealed.length - SEAL_BYTES);
    try {
      this.sodium.crypto_secretstream_xchacha20poly1305_pull(this.state, plain, this.tag, sealed);
    } catch {
      throw new FerryError('protocol.lane-record');
    }
    return plain;
  }
}
