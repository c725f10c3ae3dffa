import { x25519 } from '@noble/curves/ed25519.js';
import { decrypt, deriveKey, encrypt, KEY_BYTES } from './vault-crypto';

const VERSION = Buffer.of(1);

/** The public key that previews are sealed to. */
export function previewKeyOf(vaultKey: Uint8Array): string {
  return Buffer.from(x25519.getPublicKey(deriveKey(vaultKey, 'previews'))).toString('hex');
}

/**
 * Seals text to a public key, as `version[1] sender[32] iv[12] ciphertext tag[16]`: messages arrive while the vault is
 * locked, and their previews must not wait in the clear. Opening needs the vault's key.
 */
export class PreviewBox {
  private readonly recipient: Buffer;
  private readonly secret: Buffer | undefined;
  /** One sender key serves a whole run, since agreeing a key costs a thousand times what a thumbnail does. */
  private readonly sender: { publicKey: Uint8Array; key: Buffer };
  private readonly keysBySender = new Map<string, Buffer>();

  constructor(previewKey: string, vaultKey?: Uint8Array) {
    this.recipient = Buffer.from(previewKey, 'hex');
    this.secret = vaultKey && deriveKey(vaultKey, 'previews');
    const { secretKey, publicKey } = x25519.keygen();
    this.sender = { publicKey, key: this.boxKey(x25519.getSharedSecret(secretKey, this.recipient), publicKey) };
  }

  seal(text: string): Buffer {
    return Buffer.concat([VERSION, this.sender.publicKey, ...encrypt(this.sender.key, Buffer.from(text), VERSION)]);
  }

  /** Undefined while the vault is locked, or if it is damaged. */
  open(sealed: Buffer): string | undefined {
    const sender = sealed.subarray(1, 1 + KEY_BYTES);
    if (!this.secret || sender.length < KEY_BYTES) return undefined;
    const name = sender.toString('hex');
    const key = this.keysBySender.get(name) ?? this.boxKey(x25519.getSharedSecret(this.secret, sender), sender);
    this.keysBySender.set(name, key);
    return decrypt(key, sealed.subarray(1 + KEY_BYTES), sealed.subarray(0, 1))?.toString();
  }

  private boxKey(shared: Uint8Array, sender: Uint8Array): Buffer {
    return deriveKey(shared, 'preview-box', Buffer.concat([sender, this.recipient]));
  }
}
