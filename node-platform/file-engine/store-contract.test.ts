import { describe, it } from 'vitest';
import { runCase, STORE_CONTRACT } from '../../shared-kernel/store/testing/store-contract';
import { engineRig, sha256 } from './testing/engine-rig';

describe.each([
  ['plain files', undefined],
  ['the vault', { randomIvs: false }],
  ['the vault with random IVs', { randomIvs: true }],
])('%s', (_, vaultOptions) => {
  it.each(Object.keys(STORE_CONTRACT))('%s', async (name) => {
    const { vault, turnOn } = engineRig();
    if (vaultOptions) await turnOn(vaultOptions);
    await runCase(name, vault.volume, sha256);
  });
});
