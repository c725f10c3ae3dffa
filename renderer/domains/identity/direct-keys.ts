import { ed25519, x25519 } from '@noble/curves/ed25519.js';
import { bytesToHex, hexToBytes } from '@noble/hashes/utils.js';
import * as z from 'zod';
import { hexSchema, peerIdSchema } from '../../../shared-kernel/ids';
import { deriveKey } from '../../../shared-kernel/wire/room-keys';

/** The same for both people, and unknown to anyone else. */
export interface DirectKeys {
  conversationId: string;
  /** To a direct conversation's mailbox what a room's secret is to a room's. */
  secret: string;
}

export const keyAgreementSchema = z.object({
  me: peerIdSchema,
  exchangeKey: hexSchema(32),
  peerIds: z.array(peerIdSchema),
});
export type KeyAgreement = z.infer<typeof keyAgreementSchema>;

/** Takes about 2 ms for each person. Undefined for a key that gives no shared secret. */
export function agreeKeys({ me, exchangeKey, peerIds }: KeyAgreement): (DirectKeys | undefined)[] {
  return peerIds.map((peerId) => {
    try {
      const shared = x25519.getSharedSecret(hexToBytes(exchangeKey), ed25519.utils.toMontgomery(hexToBytes(peerId)));
      const pair = [me, peerId].sort().join(':');
      return {
        conversationId: bytesToHex(deriveKey(shared, `direct-id:${pair}`, 16)),
        secret: bytesToHex(deriveKey(shared, `direct-secret:${pair}`, 32)),
      };
    } catch {
      return undefined;
    }
  });
}
