import { createHmac, randomBytes } from 'node:crypto';
import { decrypt, deriveKey, encrypt, IV_BYTES, TAG_BYTES } from './vault-crypto';

const RANDOM_IV = 0;
const DETERMINISTIC_IV = 1;
export const CHUNK_OVERHEAD = 1 + IV_BYTES + TAG_BYTES;

/** A chunk that has its address, and is encrypted only if it turns out to be new. */
export interface NamedChunk {
  contentHash: Buffer;
  seal(): Buffer[];
}

/**
 * A chunk is `mode[1] iv[12] ciphertext tag[16]`. Its IV and its content hash are both keyed, so that neither confirms
 * a guess at its bytes, and the tag covers the mode and the content hash, so that one can't pass for another.
 */
export class ChunkCipher {
  private readonly key: Buffer;
  private readonly ivKey: Buffer;
  private readonly hashKey: Buffer;

  constructor(
    vaultKey: Uint8Array,
    private readonly randomIvs: boolean,
  ) {
    this.key = deriveKey(vaultKey, 'chunks');
    this.ivKey = deriveKey(vaultKey, 'ivs');
    this.hashKey = deriveKey(vaultKey, 'content-hashes');
  }

  /** `sha256` must be the hash of `plain`: it is what keeps two different chunks from getting one IV. */
  name(plain: Uint8Array, sha256: Uint8Array): NamedChunk {
    const mode = Buffer.of(this.randomIvs ? RANDOM_IV : DETERMINISTIC_IV);
    const iv = this.randomIvs
      ? randomBytes(IV_BYTES)
      : createHmac('sha256', this.ivKey).update(sha256).digest().subarray(0, IV_BYTES);
    const contentHash = createHmac('sha256', this.hashKey).update(mode).update(iv).update(sha256).digest();
    return { contentHash, seal: () => [mode, ...encrypt(this.key, plain, Buffer.concat([mode, contentHash]), iv)] };
  }

  open(contentHash: Uint8Array, chunk: Uint8Array): Buffer | undefined {
    return decrypt(this.key, chunk.subarray(1), Buffer.concat([chunk.subarray(0, 1), contentHash]));
  }
}
