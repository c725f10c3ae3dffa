import { randomBytes, scrypt } from 'node:crypto';
import { existsSync } from 'node:fs';
import { mkdir, readFile } from 'node:fs/promises';
import { join } from 'node:path';
import * as z from 'zod';
import { FerryError } from '../../../shared-kernel/errors/ferry-error';
import { hexSchema } from '../../../shared-kernel/ids';
import { parseJson } from '../../../shared-kernel/json';
import { GIB } from '../../../shared-kernel/limits';
import { explained, unlessMissing } from '../disk-volume';
import { flushFolder, replaceFile } from '../../durable-files';
import { decrypt, encrypt, KEY_BYTES } from './vault-crypto';

/** 128 MiB for each guess. */
const SCRYPT_COST = { N: 2 ** 17, r: 8, p: 1 };
const CONTEXT = Buffer.from('ferry/1/vault/key');

const lockSchema = z.object({
  scrypt: z.object({ N: z.int().positive(), r: z.int().positive(), p: z.int().min(1).max(16), salt: hexSchema(16) }),
  wrappedKey: z.base64(),
});
type Lock = z.infer<typeof lockSchema>;

const keyFileSchema = lockSchema.extend({
  v: z.literal(1),
  /** Lets previews be sealed while the vault is locked. */
  previewKey: hexSchema(32),
  /** The key as the system keyring encrypted it: a convenience, since the passphrase always works too. */
  remembered: z.base64().optional(),
  randomIvs: z.boolean(),
  /** Which way files are going, until they have all arrived. */
  moving: z.enum(['in', 'out']).optional(),
});
export type KeyFile = z.infer<typeof keyFileSchema>;

export function vaultFolder(profileDir: string): string {
  return join(profileDir, 'vault');
}

export function keyFilePath(profileDir: string): string {
  return join(vaultFolder(profileDir), 'key.json');
}

/** A profile has a vault for exactly as long as it has this file. */
export function hasVault(profileDir: string): boolean {
  return existsSync(keyFilePath(profileDir));
}

export async function readKeyFile(profileDir: string): Promise<KeyFile | undefined> {
  const text = await readFile(keyFilePath(profileDir), 'utf8').catch(unlessMissing);
  const keyFile = text === undefined ? undefined : parseJson(keyFileSchema, text);
  if (text === undefined || keyFile) return keyFile;
  throw new FerryError('damaged-profile.vault-key');
}

export async function writeKeyFile(profileDir: string, keyFile: KeyFile): Promise<void> {
  if (await mkdir(vaultFolder(profileDir), { recursive: true, mode: 0o700 })) await flushFolder(profileDir);
  await replaceFile(keyFilePath(profileDir), JSON.stringify(keyFile)).catch(explained);
}

function stretch(passphrase: string, { salt, ...cost }: Lock['scrypt']): Promise<Buffer> {
  return new Promise((resolve, reject) =>
    // Keyboards differ in how they compose an accent.
    scrypt(passphrase.normalize('NFKC'), Buffer.from(salt, 'hex'), KEY_BYTES, { ...cost, maxmem: GIB }, (error, key) =>
      error ? reject(error) : resolve(key),
    ),
  );
}

export async function wrapKey(key: Uint8Array, passphrase: string): Promise<Lock> {
  const parameters = { ...SCRYPT_COST, salt: randomBytes(16).toString('hex') };
  const wrapped = encrypt(await stretch(passphrase, parameters), key, CONTEXT);
  return { scrypt: parameters, wrappedKey: Buffer.concat(wrapped).toString('base64') };
}

export async function unwrapKey(lock: Lock, passphrase: string): Promise<Buffer> {
  const key = decrypt(await stretch(passphrase, lock.scrypt), Buffer.from(lock.wrappedKey, 'base64'), CONTEXT);
  if (!key) throw new FerryError('wrong-passphrase');
  return key;
}
