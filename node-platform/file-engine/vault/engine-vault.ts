import { dirname, join } from 'node:path';
import { FerryError } from '../../../shared-kernel/errors/ferry-error';
import type { Api } from '../../../shared-kernel/ipc/rpc';
import type { engineVaultContract } from '../../../shared-kernel/ipc/vault-contract';
import { diskVolume, type DiskVolume } from '../disk-volume';
import { ChunkCipher } from './chunk-cipher';
import { ChunkStore } from './chunk-store';
import { flushFolder } from '../../durable-files';
import { FileMover } from './file-mover';
import { hasVault, vaultFolder } from './key-file';
import { RoutedVolume } from './routed-volume';
import { VaultVolume } from './vault-volume';

export type EngineVaultApi = Api<typeof engineVaultContract>;

interface Vault {
  chunks: ChunkStore;
  volume: VaultVolume;
}

/** The file engine's side of the vault: it gives the store one volume, wherever the files are. */
export class EngineVault {
  readonly volume: RoutedVolume;
  readonly disk: DiskVolume;
  private vault: Vault | undefined;
  private moving: { mover: FileMover; stop: AbortController; ended: Promise<unknown> } | undefined;

  readonly api: EngineVaultApi = {
    'set-vault-key': async ({ key, randomIvs }) => {
      this.opened().chunks.cipher = key && new ChunkCipher(key, randomIvs);
    },
    'move-files': ({ direction }) => this.move(direction),
    'stop-moving': () => this.stopMoving(),
    'get-move-progress': async () => this.moving?.mover.progress,
    'close-vault': async () => {
      await this.volume.route(this.disk);
      await this.close();
    },
  };

  constructor(
    private readonly profileDir: string,
    private readonly nativeBinding?: string,
  ) {
    this.disk = diskVolume(profileDir);
    this.volume = new RoutedVolume(this.disk);
    // If the vault can't be opened, `set-vault-key` says why, and the app then goes no further.
    if (hasVault(profileDir)) this.takeUp().catch(() => undefined);
  }

  /** Leaves nothing of deleted files in the index's log. */
  emptyLog(): void {
    this.vault?.chunks.index.emptyLog();
  }

  async close(): Promise<void> {
    await this.stopMoving();
    const { vault } = this;
    this.vault = undefined;
    await vault?.chunks.close();
  }

  /** Until it has the key and knows better, files may be on either side, and none is written in the clear. */
  private async takeUp(): Promise<void> {
    const { chunks, volume } = this.opened();
    await this.volume.route(volume, this.disk);
    await chunks.sweep();
  }

  private async move(direction: 'in' | 'out'): Promise<void> {
    await this.stopMoving();
    const { chunks, volume } = this.opened();
    chunks.unlocked();
    const inward = direction === 'in';
    const [from, to] = inward ? [this.disk, volume] : [volume, this.disk];
    const settle = (path: string): Promise<void> =>
      inward ? chunks.flush() : flushFolder(dirname(join(this.profileDir, path)));
    const stop = new AbortController();
    const mover = new FileMover(this.volume, { from, to, leavesEdits: inward, settle, signal: stop.signal });
    const work = (async () => {
      await this.volume.route(to, from);
      await mover.run();
      await this.volume.route(to);
    })();
    this.moving = { mover, stop, ended: Promise.allSettled([work]) };
    await work;
  }

  private async stopMoving(): Promise<void> {
    const { moving } = this;
    this.moving = undefined;
    moving?.stop.abort(new FerryError('cancelled.vault-move'));
    await moving?.ended;
  }

  private opened(): Vault {
    if (this.vault) return this.vault;
    const chunks = new ChunkStore(vaultFolder(this.profileDir), this.nativeBinding);
    return (this.vault = { chunks, volume: new VaultVolume(chunks, (bytes) => this.disk.ensureRoom(bytes)) });
  }
}
