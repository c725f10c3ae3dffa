import { xchacha20poly1305 } from '@noble/ciphers/chacha.js';
import { managedNonce } from '@noble/ciphers/utils.js';
import { bytesToHex, hexToBytes, utf8ToBytes } from '@noble/hashes/utils.js';
import { base64 } from '@scure/base';
import * as z from 'zod';
import { signedEventSchema, type SignedEvent } from '../../../../shared-kernel/chat/chat-events';
import { parseJson } from '../../../../shared-kernel/json';
import { deriveKey } from '../../../../shared-kernel/wire/room-keys';
import type { Mailbox } from './engine-contract';

/** Short letters all look alike: a reaction can't be told from a sentence. */
const PADDING_BYTES = 1024;
const letterSchema = z.object({ v: z.literal(1), event: signedEventSchema });

/** Different on each relay, so that one relay can't use it on another. */
export function mailboxKeyOf({ url, secret }: Mailbox): string {
  return bytesToHex(deriveKey(hexToBytes(secret), `mailbox-key:${url}`, 32));
}

function cipherOf(secret: string): { encrypt(plain: Uint8Array): Uint8Array; decrypt(sealed: Uint8Array): Uint8Array } {
  return managedNonce(xchacha20poly1305)(deriveKey(hexToBytes(secret), 'mailbox-seal', 32));
}

export function sealLetter(secret: string, event: SignedEvent): string {
  const json = utf8ToBytes(JSON.stringify({ v: 1, event }));
  const padded = new Uint8Array(Math.ceil(json.length / PADDING_BYTES) * PADDING_BYTES).fill(0x20);
  padded.set(json);
  return base64.encode(cipherOf(secret).encrypt(padded));
}

/** Undefined for anything that a member did not seal. */
export function openLetter(secret: string, sealed: string): SignedEvent | undefined {
  try {
    return parseJson(letterSchema, new TextDecoder().decode(cipherOf(secret).decrypt(base64.decode(sealed))))?.event;
  } catch {
    return undefined;
  }
}
