import { xchacha20poly1305 } from '@noble/ciphers/chacha.js';
import { managedNonce } from '@noble/ciphers/utils.js';
import { bytesToHex, hexToBytes, utf8ToBytes } from '@noble/hashes/utils.js';
import { base64 } from '@scure/base';
import * as z from 'zod';
import { parseJson } from '../../../../shared-kernel/json';
import { deriveKey } from '../../../../shared-kernel/wire/room-keys';
import { letterContentSchema, type LetterContent, type Mailbox } from './engine-contract';

/** Short letters all look alike: a reaction can't be told from a sentence. */
const PADDING_BYTES = 1024;
const letterSchema = letterContentSchema.extend({ v: z.literal(1) });

/** Different on each relay, so that one relay can't use it on another. */
export function mailboxKeyOf({ url, secret }: Mailbox): string {
  return bytesToHex(deriveKey(hexToBytes(secret), `mailbox-key:${url}`, 32));
}

function cipherOf(secret: string): { encrypt(plain: Uint8Array): Uint8Array; decrypt(sealed: Uint8Array): Uint8Array } {
  return managedNonce(xchacha20poly1305)(deriveKey(hexToBytes(secret), 'mailbox-seal', 32));
}

export function sealLetter(secret: string, content: LetterContent): string {
  const json = utf8ToBytes(JSON.stringify({ v: 1, ...content }));
  const padded = new Uint8Array(Math.ceil(json.length / PADDING_BYTES) * PADDING_BYTES).fill(0x20);
  padded.set(json);
  return base64.encode(cipherOf(secret).encrypt(padded));
}

/** Empty for anything that a member did not seal. */
export function openLetter(secret: string, sealed: string): LetterContent {
  try {
    const text = new TextDecoder().decode(cipherOf(secret).decrypt(base64.decode(sealed)));
    const { event, receipt } = parseJson(letterSchema, text) ?? {};
    return { event, receipt };
  } catch {
    return {};
  }
}
