import { hash } from 'node:crypto';
import { merge, type Observable } from 'rxjs';
import type { engineContract, EngineEvent, engineForMainContract } from '../../shared-kernel/ipc/desktop-contract';
import type { Api } from '../../shared-kernel/ipc/rpc';
import { PieceStore } from '../../shared-kernel/store/piece-store';
import { enginePlaces } from '../downloads/engine-places';
import { PlaceIndex } from '../downloads/place-index';
import { PlacedFiles } from '../downloads/placed-files';
import { placedVolume } from '../downloads/placed-volume';
import type { Grants } from '../picking/grants';
import { EngineSaving } from '../saving/engine-saving';
import { VerifiedCopy } from '../saving/verified-copy';
import { desktopFiles } from './desktop-files';
import { Lanes } from './lane/lanes';
import { NamedLinks } from './named-links';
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
  const placed = new PlacedFiles(new PlaceIndex(profileDir, sqliteBinding));
  const volume = placedVolume(vault.volume, placed);
  const links = new NamedLinks(profileDir);
  const copies = new ExportedCopies(profileDir);
  const cleared = copies.clear();
  const store = new PieceStore(volume, (bytes) => hash('sha256', bytes, 'buffer'), placed.opening(originalsIn(volume)));
  const lanes = new Lanes(store);
  const hasher = new OriginalHasher();
  const copy = new VerifiedCopy(store, profileDir);
  const places = enginePlaces({ profileDir, grants, placed, store, profile: vault.volume, copy });
  const domainApi = { ...desktopFiles({ store, vault, copies, links, grants, hasher }), ...places.api, ...lanes.api };
  const saving = new EngineSaving(copy);
  const reset = async (): Promise<void> => {
    lanes.closeAll();
    await Promise.all([hasher.dropAll(), store.closeAll()]);
  };
  return {
    domainApi,
    api: {
      ...domainApi,
      ...vault.api,
      ...saving.api,
      async 'move-files'(move) {
        // They would keep a file's bytes in the clear.
        if (move.direction === 'in') await links.release();
        await vault.api['move-files'](move);
      },
    },
    events$: merge(store.events$, placed.events$, lanes.events$),
    reset,
    async stop() {
      await Promise.all([reset(), cleared, saving.stop(), places.stop()]);
      await Promise.all([copies.clear(), vault.close(), placed.close()]);
    },
  };
}
