import * as z from 'zod';
import { FerryError } from '../errors/ferry-error';
import type { Problem } from '../errors/problem';
import { bytesSchema } from './file-store-contract';
import { takes, type Api } from './rpc';

export const MIN_PASSPHRASE_LENGTH = 8;
export const MAX_PASSPHRASE_LENGTH = 1024;
const passphrase = z.string().max(MAX_PASSPHRASE_LENGTH);

export function lockedError(): FerryError {
  return new FerryError('locked');
}

export interface VaultStatus {
  state: 'off' | 'locked' | 'open';
  randomIvs: boolean;
  remembered: boolean;
  /** This computer has a keyring that really protects what it is given. */
  canRemember: boolean;
  /** Files are on their way into the vault, or out of it. `problem` is why that has stopped. */
  moving?: { direction: 'in' | 'out'; done: number; size: number; problem?: Problem };
}

const vaultChangeSchema = z.object({
  on: z.boolean(),
  /** Makes a new vault's passphrase, unlocks a locked one, or replaces that of an open one. Empty for none of these. */
  passphrase,
  randomIvs: z.boolean(),
  remember: z.boolean(),
});
export type VaultChange = z.infer<typeof vaultChangeSchema>;

/** What main answers the page. Failures have the codes `wrong-passphrase`, `weak-passphrase` and `locked`. */
export const vaultContract = {
  /** The page's first call: it readies the vault, and takes up a move that was cut short. */
  'start-vault': takes(z.void()).returns<VaultStatus>(),
  'get-vault-status': takes(z.void()).returns<VaultStatus>(),
  'unlock-vault': takes(z.object({ passphrase })).returns<VaultStatus>(),
  /** Returns once the change is on disk. The files then move, for as long as the status says. */
  'change-vault': takes(vaultChangeSchema).returns<VaultStatus>(),
};
export type VaultApi = Api<typeof vaultContract>;

/** What the file engine answers main. */
export const engineVaultContract = {
  /** With no key, the vault is locked. */
  'set-vault-key': takes(z.object({ key: bytesSchema.optional(), randomIvs: z.boolean() })).returns(),
  /** Returns when every file has arrived. */
  'move-files': takes(z.object({ direction: z.enum(['in', 'out']) })).returns(),
  'stop-moving': takes(z.void()).returns(),
  'get-move-progress': takes(z.void()).returns<{ done: number; size: number } | undefined>(),
  /** For when every file has been moved out. */
  'close-vault': takes(z.void()).returns(),
};
