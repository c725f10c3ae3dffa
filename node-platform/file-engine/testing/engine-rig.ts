import { hash, randomBytes } from 'node:crypto';
import { readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { StoreRig } from '../../../shared-kernel/store/testing/store-rig';
import { temporaryFolder } from '../../testing/temporary-folder';
import { EngineVault } from '../vault/engine-vault';

export const sha256 = (bytes: Uint8Array) => hash('sha256', bytes, 'buffer');

export function filesUnder(folder: string) {
  const paths = readdirSync(folder, { recursive: true, encoding: 'utf8' }).map((name) => join(folder, name));
  return paths.filter((path) => statSync(path).isFile());
}

export function holds(folder: string, marker: Uint8Array | string) {
  return filesUnder(folder).some((path) => readFileSync(path).includes(Buffer.from(marker)));
}

/** The file engine's volume and a store on it, with no Electron. */
export function engineRig(profile = temporaryFolder()) {
  const vault = new EngineVault(profile);
  const rig = new StoreRig(vault.volume, sha256);
  onTestFinished(() => rig.crash().then(() => vault.close()));
  async function turnOn({ key = randomBytes(32), randomIvs = false } = {}) {
    await vault.api['set-vault-key']({ key, randomIvs });
    await vault.api['move-files']({ direction: 'in' });
  }
  const packs = () => filesUnder(join(profile, 'vault/packs'));
  const packedBytes = () => packs().reduce((sum, path) => sum + statSync(path).size, 0);
  return { profile, vault, rig, turnOn, packs, packedBytes };
}
