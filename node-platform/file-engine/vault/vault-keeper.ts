import { randomBytes } from 'node:crypto';
import { rm } from 'node:fs/promises';
import { FerryError, problemOf } from '../../../shared-kernel/errors/ferry-error';
import type { Problem } from '../../../shared-kernel/errors/problem';
import { lockedError, MIN_PASSPHRASE_LENGTH } from '../../../shared-kernel/ipc/vault-contract';
import type { VaultApi, VaultChange, VaultStatus } from '../../../shared-kernel/ipc/vault-contract';
import { SerialQueue } from '../../../shared-kernel/scheduling/serial-queue';
import type { PreviewRows } from '../../rows/cqrs/records';
import type { EngineVaultApi } from './engine-vault';
import { keyFilePath, readKeyFile, unwrapKey, vaultFolder, wrapKey, writeKeyFile, type KeyFile } from './key-file';
import { PreviewBox, previewKeyOf } from './preview-box';
import { KEY_BYTES } from './vault-crypto';

export interface Keyring {
  isReal(): boolean;
  protect(secret: string): Buffer;
  /** Throws if the keyring has changed or gone. */
  reveal(sealed: Buffer): string;
}

export interface VaultKeeperOptions {
  profileDir: string;
  engine: EngineVaultApi;
  previews: PreviewRows;
  keyring: Keyring;
}

function checkStrength(passphrase: string): void {
  if ([...passphrase].length >= MIN_PASSPHRASE_LENGTH) return;
  throw new FerryError('weak-passphrase', { least: MIN_PASSPHRASE_LENGTH });
}

/**
 * Main's side of the vault: it holds the key, and turns the vault on and off. The key file is written before anything
 * is encrypted and removed after everything is decrypted, and each step between can be run again, so a crash at any
 * point loses nothing.
 */
export class VaultKeeper {
  private keyFile: KeyFile | undefined;
  private key: Buffer | undefined;
  private move: { stop: AbortController; ended: Promise<void> } | undefined;
  private problem: Problem | undefined;
  private readonly turns = new SerialQueue();

  readonly api: VaultApi = {
    'start-vault': () => this.changing(() => this.load()),
    'get-vault-status': () => this.status(),
    'unlock-vault': ({ passphrase }) => this.changing(() => this.unlock(passphrase)),
    'change-vault': (change) => this.changing(() => this.change(change)),
  };

  constructor(private readonly options: VaultKeeperOptions) {}

  /** Resolves when no change or move is using the engine or the rows. A move goes on at the next unlock. */
  close(): Promise<void> {
    return this.turns.run('vault', () => this.stopMove());
  }

  private async stopMove(): Promise<void> {
    if (!this.move) return;
    this.move.stop.abort();
    await this.options.engine['stop-moving']();
    await this.move.ended;
  }

  /** A move is stopped for any change, and goes on afterwards in whichever direction then holds. */
  private changing(change: () => Promise<void>): Promise<VaultStatus> {
    return this.turns.run('vault', async () => {
      await this.stopMove();
      try {
        await change();
      } finally {
        await this.apply();
      }
      return this.status();
    });
  }

  private async load(): Promise<void> {
    const keyFile = (this.keyFile = await readKeyFile(this.options.profileDir));
    if (!keyFile?.remembered || this.key) return;
    try {
      const key = Buffer.from(this.options.keyring.reveal(Buffer.from(keyFile.remembered, 'base64')), 'hex');
      if (previewKeyOf(key) === keyFile.previewKey) this.key = key;
    } catch {
      // The keyring has changed or gone. The vault stays locked until the passphrase is given.
    }
  }

  private async unlock(passphrase: string): Promise<void> {
    if (!this.keyFile) return;
    this.key = await unwrapKey(this.keyFile, passphrase);
    if (this.keyFile.remembered) await this.save({ ...this.keyFile, remembered: this.remember(this.key) });
  }

  private async change({ on, passphrase, randomIvs, remember }: VaultChange): Promise<void> {
    const before = this.keyFile;
    if (!before && !on) return;
    if (before && !this.key && !passphrase) throw lockedError();
    const isNewPassphrase = !before || (on && this.key !== undefined && passphrase !== '');
    if (isNewPassphrase) checkStrength(passphrase);
    const key = before ? (this.key ?? (await unwrapKey(before, passphrase))) : randomBytes(KEY_BYTES);
    const { scrypt, wrappedKey } = isNewPassphrase ? await wrapKey(key, passphrase) : before;
    const moving = !on ? 'out' : !before || before.moving ? 'in' : undefined;
    const remembered = remember ? this.remember(key) : undefined;
    await this.save({ v: 1, scrypt, wrappedKey, previewKey: previewKeyOf(key), remembered, randomIvs, moving });
    this.key = key;
  }

  private remember(key: Buffer): string | undefined {
    const { keyring } = this.options;
    try {
      return keyring.isReal() ? keyring.protect(key.toString('hex')).toString('base64') : undefined;
    } catch {
      // The person refused the keyring. The status then shows that the key is not remembered.
      return undefined;
    }
  }

  private async apply(): Promise<void> {
    const { keyFile, key } = this;
    if (!keyFile) return;
    this.options.previews.useBox(new PreviewBox(keyFile.previewKey, key));
    await this.options.engine['set-vault-key']({ key, randomIvs: keyFile.randomIvs });
    if (!key) return;
    const stop = new AbortController();
    this.problem = undefined;
    const ended = (keyFile.moving === 'out' ? this.moveOut(stop.signal) : this.moveIn(keyFile, stop.signal)).catch(
      (error: unknown) => void (this.problem = stop.signal.aborted ? undefined : problemOf(error)),
    );
    this.move = { stop, ended };
  }

  /** Also runs at each unlock, which takes in anything that has been put in the plain folders since. */
  private async moveIn(keyFile: KeyFile, signal: AbortSignal): Promise<void> {
    await this.options.engine['move-files']({ direction: 'in' });
    if (!keyFile.moving || signal.aborted) return;
    await this.options.previews.sealAll();
    await this.save({ ...keyFile, moving: undefined });
  }

  private async moveOut(signal: AbortSignal): Promise<void> {
    const { profileDir, engine, previews } = this.options;
    await engine['move-files']({ direction: 'out' });
    if (signal.aborted) return;
    await previews.unsealAll();
    await engine['close-vault']();
    await rm(keyFilePath(profileDir));
    await rm(vaultFolder(profileDir), { recursive: true, force: true, maxRetries: 3 }).finally(() => {
      this.keyFile = this.key = undefined;
    });
  }

  private async save(keyFile: KeyFile): Promise<void> {
    await writeKeyFile(this.options.profileDir, keyFile);
    this.keyFile = keyFile;
  }

  private async status(): Promise<VaultStatus> {
    const progress = this.keyFile?.moving && (await this.options.engine['get-move-progress']());
    const { keyFile, problem } = this;
    return {
      state: !keyFile ? 'off' : this.key ? 'open' : 'locked',
      randomIvs: keyFile?.randomIvs ?? false,
      remembered: keyFile?.remembered !== undefined,
      canRemember: this.options.keyring.isReal(),
      moving: keyFile?.moving && { direction: keyFile.moving, done: 0, size: 0, ...progress, problem },
    };
  }
}
