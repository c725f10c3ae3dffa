import { createCipheriv, createDecipheriv, hkdfSync, randomBytes } from 'node:crypto';

export const KEY_BYTES = 32;
export const IV_BYTES = 12;
export const TAG_BYTES = 16;

export type KeyPurpose = 'chunks' | 'ivs' | 'content-hashes' | 'previews' | 'preview-box';

export function deriveKey(secret: Uint8Array, purpose: KeyPurpose, salt: Uint8Array = new Uint8Array()): Buffer {
  return Buffer.from(hkdfSync('sha256', secret, salt, `ferry/1/vault/${purpose}`, KEY_BYTES));
}

/** AES-256-GCM, as the parts of `iv[12] ciphertext tag[16]`: joining them would copy every byte. */
export function encrypt(
  key: Uint8Array,
  plain: Uint8Array,
  context: Uint8Array,
  iv: Buffer = randomBytes(IV_BYTES),
): Buffer[] {
  const cipher = createCipheriv('aes-256-gcm', key, iv).setAAD(context);
  const ciphertext = cipher.update(plain);
  cipher.final();
  return [iv, ciphertext, cipher.getAuthTag()];
}

/** Undefined unless it was made with this key and context, and has not changed since. */
export function decrypt(key: Uint8Array, sealed: Uint8Array, context: Uint8Array): Buffer | undefined {
  if (sealed.length < IV_BYTES + TAG_BYTES) return undefined;
  const decipher = createDecipheriv('aes-256-gcm', key, sealed.subarray(0, IV_BYTES), { authTagLength: TAG_BYTES });
  const plain = decipher
    .setAAD(context)
    .setAuthTag(sealed.subarray(-TAG_BYTES))
    .update(sealed.subarray(IV_BYTES, -TAG_BYTES));
  try {
    decipher.final();
    return plain;
  } catch {
    return undefined;
  }
}
