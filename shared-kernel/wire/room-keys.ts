import { xchacha20poly1305 } from '@noble/ciphers/chacha.js';
import { managedNonce } from '@noble/ciphers/utils.js';
import { hkdf } from '@noble/hashes/hkdf.js';
import { hmac } from '@noble/hashes/hmac.js';
import { sha256 } from '@noble/hashes/sha2.js';
import { bytesToHex, hexToBytes, utf8ToBytes } from '@noble/hashes/utils.js';
import { base64 } from '@scure/base';
import { parseJson } from '../json';
import { sealedSignalSchema, type SealedSignal } from './peer-messages';

export function deriveKey(secret: Uint8Array, purpose: string, length: number): Uint8Array {
  return hkdf(sha256, secret, undefined, utf8ToBytes(`ferry/1/${purpose}`), length);
}

/** All that follows from a room's secret. None of it gives away any other part. */
export class RoomKeys {
  readonly roomId: string;
  /** The only name for the room that the server sees. */
  readonly topic: string;
  private readonly signalKey: Uint8Array;
  private readonly linkKey: Uint8Array;

  constructor(secretHex: string) {
    const secret = hexToBytes(secretHex);
    this.roomId = bytesToHex(deriveKey(secret, 'room-id', 16));
    this.topic = bytesToHex(deriveKey(secret, 'topic', 32));
    this.signalKey = deriveKey(secret, 'signal', 32);
    this.linkKey = deriveKey(secret, 'link', 32);
  }

  /** Shows that whoever made it knows the secret, and holds only for this `binding`. */
  proveMembership(binding: readonly string[]): string {
    return bytesToHex(hmac(sha256, this.linkKey, utf8ToBytes(JSON.stringify(binding))));
  }

  seal(signal: SealedSignal): string {
    return base64.encode(managedNonce(xchacha20poly1305)(this.signalKey).encrypt(utf8ToBytes(JSON.stringify(signal))));
  }

  /** Undefined for anything that a member did not seal, exactly so. */
  open(payload: string): SealedSignal | undefined {
    try {
      const plain = managedNonce(xchacha20poly1305)(this.signalKey).decrypt(base64.decode(payload));
      return parseJson(sealedSignalSchema, new TextDecoder().decode(plain));
    } catch {
      return undefined;
    }
  }
}
