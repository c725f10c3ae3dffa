import { ED25519_TORSION_SUBGROUP, ed25519 } from '@noble/curves/ed25519.js';
import { bytesToNumberLE, numberToBytesLE } from '@noble/curves/utils.js';
import { sha512 } from '@noble/hashes/sha2.js';
import { bytesToHex, concatBytes, utf8ToBytes } from '@noble/hashes/utils.js';
import { expect, it } from 'vitest';
import { Identity, isSignedBy, isSignedByAsync } from './identity';

const { Point } = ed25519;
const ORDER = Point.Fn.ORDER;
const torsion = ED25519_TORSION_SUBGROUP.map((hex) => Point.fromHex(hex)).filter((point) => !point.is0());
const times = (scalar: bigint) => Point.BASE.multiplyUnsafe(scalar);

/** Ed25519 by hand, with a point of small order added to the key or to R. */
function sign(text: string, { secret = 7n, nonce = 11n, inKey = Point.ZERO, inR = Point.ZERO }) {
  const [key, r] = [times(secret).add(inKey), times(nonce).add(inR)];
  const hash = sha512(concatBytes(r.toBytes(), key.toBytes(), utf8ToBytes(`ferry/1/event\n${text}`)));
  const s = (nonce + (bytesToNumberLE(hash) % ORDER) * secret) % ORDER;
  return [key.toHex(), 'event', text, r.toHex() + bytesToHex(numberToBytesLE(s, 32))] as const;
}

const verdicts = async (signed) => [isSignedBy(...signed), await isSignedByAsync(...signed)];

it('accepts an ordinary signature with both verifiers', async () => {
  const ana = new Identity('01'.repeat(32));
  expect(await verdicts([ana.id, 'event', 'text', ana.sign('event', 'text')])).toEqual([true, true]);
  expect(await verdicts(sign('text', {}))).toEqual([true, true]);
});

it('refuses points of small and of mixed order with both verifiers', async () => {
  const cases = [{ secret: 0n, nonce: 0n }, { secret: 0n }, { nonce: 0n }];
  for (const point of torsion) cases.push({ secret: 0n, inKey: point }, { inKey: point }, { inR: point });
  // Whether a verifier without the cofactor takes a mixed key depends on the hash, so several texts are tried.
  for (const one of cases) for (const text of 'abcd') expect(await verdicts(sign(text, one))).toEqual([false, false]);
});
