import { hash } from 'node:crypto';
import { merge, type Observable } from 'rxjs';
import type { engineContract, EngineEvent, engineForMainContract } from '../../shared-kernel/ipc/desktop-contract';
import type { Api } from '../../shared-kernel/ipc/rpc';
import { PieceStore } from '../../shared-kernel/store/piece-store';
import type { Grants } from '../picking/grants';
import { EngineSaving } from '../saving/engine-saving';
import { VerifiedCopy } from '../saving/verified-copy';
import { desktopFiles } from './desktop-files';
import { Lanes } from './lane/lanes';
import { OriginalHasher } from './original-hasher';
import { originalsIn } from './originals';
import { EngineVault } from './vault/engine-vault';
import { ExportedCopies } from './vault/exported-copies';

/** What a profile needs of its file engine, in whichever process that runs. */
export interface EngineHandle {
  api: Api<typeof engineForMainContract>;
  stop(): Promise<void>;
}

export interface FileEngine extends EngineHandle {
  /** What the domains may call: all but the vault's key, and copies to any path. */
  domainApi: Api<typeof engineContract>;
  events$: Observable<EngineEvent>;
  /** Closes every lane and open file, as when the domains start afresh. */
  reset(): Promise<void>;
}

/** All reading, writing and hashing of a profile's attachments, and its lanes. There is one for each open profile. */
export function startFileEngine(profileDir: string, grants: Grants, sqliteBinding?: string): FileEngine {
  const vault = new EngineVault(profileDir, sqliteBinding);
  const { volume } = vault;
  const copies = new ExportedCopies(profileDir);
  const cleared = copies.clear();
  const store = new PieceStore(volume, (bytes) => hash('sha256', bytes, 'buffer'), originalsIn(volume));
  const lanes = new Lanes(store);
  const hasher = new OriginalHasher();
  const domainApi = { ...desktopFiles({ store, vault, copies, grants, hasher }), ...lanes.api };
  const copy = new VerifiedCopy(store, profileDir);
  const saving = new EngineSaving(copy);
  const reset = async (): Promise<void> => {
    lanes.closeAll();
    await Promise.all([hasher.dropAll(), store.closeAll()]);
  };
  return {
    domainApi,
    api: { ...domainApi, ...vault.api, ...saving.api },
    events$: merge(store.events$, lanes.events$),
    reset,
    async stop() {
      await Promise.all([reset(), cleared, saving.stop()]);
      await Promise.all([copies.clear(), vault.close()]);
    },
  };
}
