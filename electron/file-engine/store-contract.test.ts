import { hash } from 'node:crypto';
import { describe, it } from 'vitest';
import { runCase, STORE_CONTRACT } from '../../shared-kernel/store/testing/store-contract';
import { temporaryFolder } from '../shell/testing/temporary-folder';
import { diskVolume } from './disk-volume';

const sha256 = (bytes: Uint8Array) => hash('sha256', bytes, 'buffer');

describe('plain files', () => {
  it.each(Object.keys(STORE_CONTRACT))('%s', (name) => runCase(name, diskVolume(temporaryFolder()), sha256));
});
