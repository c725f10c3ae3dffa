import type { Sodium } from 'sodium-native';
import { deriveKey } from '../../../../shared-kernel/wire/room-keys';
import { TOKEN_BYTES } from './hole-punch';

const KEY_BYTES = 32;

/** The secrets of one direction of a lane. */
export interface DirectionKeys {
  recordKey: Uint8Array;
  /** Marks its probes. */
  token: Uint8Array;
  /** Of the udx stream at which it arrives. */
  streamId: number;
}

function directionKeys(sessionKey: Uint8Array): DirectionKeys {
  return {
    recordKey: deriveKey(sessionKey, 'udp-records', KEY_BYTES),
    token: deriveKey(sessionKey, 'udp-probe', TOKEN_BYTES),
    streamId: Buffer.from(deriveKey(sessionKey, 'udp-stream', 4)).readUInt32BE(),
  };
}

/** An X25519 key for one lane. Its public half travels over the link, which is what pins the lane to that peer. */
export class LaneKeys {
  readonly publicKey = Buffer.alloc(KEY_BYTES);
  private readonly secretKey = Buffer.alloc(KEY_BYTES);

  constructor(private readonly sodium: Sodium) {
    sodium.crypto_kx_keypair(this.publicKey, this.secretKey);
  }

  /** Throws for a key of low order. The secret key is then gone, whichever way it ends. */
  agree(theirKey: Uint8Array): { inward: DirectionKeys; outward: DirectionKeys } {
    const { sodium, publicKey, secretKey } = this;
    const [inward, outward] = [Buffer.alloc(KEY_BYTES), Buffer.alloc(KEY_BYTES)];
    const role = publicKey.compare(theirKey) < 0 ? 'client' : 'server';
    try {
      sodium[`crypto_kx_${role}_session_keys`](inward, outward, publicKey, secretKey, theirKey);
    } finally {
      secretKey.fill(0);
    }
    return { inward: directionKeys(inward), outward: directionKeys(outward) };
  }
}
