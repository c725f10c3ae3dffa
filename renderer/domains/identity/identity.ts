import { ed25519 } from '@noble/curves/ed25519.js';
import { sha256 } from '@noble/hashes/sha2.js';
import { bytesToHex, hexToBytes, utf8ToBytes } from '@noble/hashes/utils.js';
import * as z from 'zod';
import { FerryError } from '../../../shared-kernel/errors/ferry-error';
import { hexSchema, randomHex, type PeerId } from '../../../shared-kernel/ids';
import type { Records } from '../../../shared-kernel/ipc/records-contract';
import { parseJson } from '../../../shared-kernel/json';
import { deriveKey } from '../../../shared-kernel/wire/room-keys';
import { agreeKeys, type DirectKeys, type KeyAgreement } from './direct-keys';

/** Part of what is signed, so that a signature made for one use is worthless for another. */
type Purpose = 'event' | 'hello' | 'receipt';

function signedBytes(purpose: Purpose, text: string): Uint8Array<ArrayBuffer> {
  return new TextEncoder().encode(`ferry/1/${purpose}\n${text}`);
}

/** This profile's key. `startFerry` owns it, for the peer's life. */
export class Identity {
  readonly id: PeerId;
  private readonly secretKey: Uint8Array;
  private readonly direct = new Map<PeerId, DirectKeys | undefined>();

  constructor(secretKeyHex: string) {
    this.secretKey = hexToBytes(secretKeyHex);
    this.id = bytesToHex(ed25519.getPublicKey(this.secretKey));
  }

  sign(purpose: Purpose, text: string): string {
    return bytesToHex(ed25519.sign(signedBytes(purpose, text), this.secretKey));
  }

  /** In hex: a secret that only this profile can work out, and always the same for one purpose. */
  secretFor(purpose: string): string {
    return bytesToHex(deriveKey(this.secretKey, purpose, 32));
  }

  directKeys(peerId: PeerId): DirectKeys | undefined {
    if (!this.direct.has(peerId)) this.direct.set(peerId, agreeKeys(this.agreementWith([peerId]))[0]);
    return this.direct.get(peerId);
  }

  /** Has `agree` work out those that are not yet known, on another thread, so that `directKeys` then costs nothing. */
  async prepareDirectKeys(
    peerIds: readonly PeerId[],
    agree: (agreement: KeyAgreement) => Promise<(DirectKeys | undefined)[]>,
  ): Promise<void> {
    const unknown = [...new Set(peerIds)].filter((peerId) => !this.direct.has(peerId));
    const keys = unknown.length > 0 ? await agree(this.agreementWith(unknown)) : [];
    for (const [at, peerId] of unknown.entries()) this.direct.set(peerId, keys[at]);
  }

  private agreementWith(peerIds: PeerId[]): KeyAgreement {
    return { me: this.id, exchangeKey: bytesToHex(ed25519.utils.toMontgomerySecret(this.secretKey)), peerIds };
  }
}

const MAX_REMEMBERED_KEYS = 4096;
const soundKeys = new Set<PeerId>();
/** How every encoding of the neutral point starts. */
const NEUTRAL = [`01${'00'.repeat(30)}`, `ee${'ff'.repeat(30)}`];

/**
 * Verifiers disagree on points outside the group of prime order: Chromium takes a key of small order, for which anyone
 * can sign, and noble takes a point of mixed order. Members must agree on every event, so neither is let through.
 */
function isSoundPoint(hex: string): boolean {
  try {
    const point = ed25519.Point.fromHex(hex);
    return !point.is0() && point.isTorsionFree();
  } catch {
    return false;
  }
}

function isSoundKey(peerId: PeerId): boolean {
  if (soundKeys.has(peerId)) return true;
  if (!isSoundPoint(peerId)) return false;
  if (soundKeys.size >= MAX_REMEMBERED_KEYS) soundKeys.clear();
  soundKeys.add(peerId);
  return true;
}

export function isSignedBy(peerId: PeerId, purpose: Purpose, text: string, signature: string): boolean {
  if (!isSoundKey(peerId) || !isSoundPoint(signature.slice(0, 64))) return false;
  try {
    return ed25519.verify(hexToBytes(signature), signedBytes(purpose, text), hexToBytes(peerId), { zip215: false });
  } catch {
    return false;
  }
}

/** For long histories: the platform's Ed25519, where there is one, is many times faster and off this thread. */
export async function isSignedByAsync(
  peerId: PeerId,
  purpose: Purpose,
  text: string,
  signature: string,
): Promise<boolean> {
  // WebCrypto checks the equation without the cofactor, so under a sound key the only unsound R that it could take is the
  // neutral point. Testing R in full would cost many times what the verifying does.
  if (!isSoundKey(peerId)) return false;
  if (NEUTRAL.some((start) => signature.startsWith(start))) return isSignedBy(peerId, purpose, text, signature);
  try {
    const key = await crypto.subtle.importKey('raw', new Uint8Array(hexToBytes(peerId)), 'Ed25519', false, ['verify']);
    return await crypto.subtle.verify(
      'Ed25519',
      key,
      new Uint8Array(hexToBytes(signature)),
      signedBytes(purpose, text),
    );
  } catch {
    return isSignedBy(peerId, purpose, text, signature);
  }
}

/** Forty digits in groups of five: about 133 bits of the key's hash. */
export function fingerprintOf(peerId: PeerId): string {
  const digits = BigInt(`0x${bytesToHex(sha256(utf8ToBytes(`ferry/1/fingerprint:${peerId}`)))}`) % 10n ** 40n;
  return String(digits)
    .padStart(40, '0')
    .replace(/\d{5}(?!$)/g, '$& ');
}

const storedIdentitySchema = z.object({ v: z.literal(1), secretKey: hexSchema(32) });

export async function loadIdentity(records: Records): Promise<Identity> {
  const stored = await records['get-setting']({ key: 'identity' });
  if (stored === undefined) {
    const secretKey = randomHex(32);
    await records['save-setting']({ key: 'identity', value: JSON.stringify({ v: 1, secretKey }) });
    return new Identity(secretKey);
  }
  const parsed = parseJson(storedIdentitySchema, stored);
  if (parsed) return new Identity(parsed.secretKey);
  throw new FerryError('bad-profile.key');
}
