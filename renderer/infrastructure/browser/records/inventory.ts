import type { InventoryEntry, InventoryRows } from '../../../../shared-kernel/ipc/inventory-contract';
import type { Attachment } from '../../../../shared-kernel/records';
import type { Database, IndexedEntry } from './database';
import { write } from './write';

/** Every path in a folder, or those after one. `0` is the character after `/`. */
export function pathsIn(folder: string, after = ''): IDBKeyRange {
  return IDBKeyRange.bound(after || `${folder}/`, `${folder}0`, true, true);
}

function indexed({ unclaimed, ...entry }: InventoryEntry): IndexedEntry {
  return unclaimed ? { ...entry, unclaimedPath: entry.path } : entry;
}

function entries(found: readonly (IndexedEntry | undefined)[]): InventoryEntry[] {
  return found
    .filter((entry) => entry !== undefined)
    .map(({ unclaimedPath, ...entry }) => ({ ...entry, unclaimed: unclaimedPath !== undefined }));
}

function lean(found: readonly (Attachment | undefined)[]): Attachment[] {
  return found.flatMap((row) => (row ? { ...row, preview: null } : []));
}

export function indexedDbInventory(database: Database): InventoryRows {
  return {
    'save-inventory': ({ put, remove, folders }) =>
      write(database, ['inventory', 'folders'], 'strict', (tx) =>
        Promise.all([
          ...remove.map((path) => tx.objectStore('inventory').delete(path)),
          ...put.map((entry) => tx.objectStore('inventory').put(indexed(entry))),
          ...folders.map((record) => tx.objectStore('folders').put(record)),
        ]),
      ),
    'get-folder-records': () => database.getAll('folders'),
    async 'get-inventory-entries'({ paths }) {
      const { store } = database.transaction('inventory');
      return entries(await Promise.all([...new Set(paths)].map((path) => store.get(path))));
    },
    async 'get-inventory-families'({ families }) {
      const index = database.transaction('inventory').store.index('family');
      return entries((await Promise.all([...new Set(families)].map((family) => index.getAll(family)))).flat());
    },
    'get-inventory-page': async ({ folder, after, limit }) =>
      entries(await database.getAll('inventory', pathsIn(folder, after), limit)),
    'get-unclaimed-entries': async ({ after, limit }) =>
      entries(await database.getAllFromIndex('inventory', 'unclaimed', IDBKeyRange.lowerBound(after, true), limit)),

    async 'get-attachments-by-id'({ ids }) {
      const { store } = database.transaction('attachments');
      return lean(await Promise.all([...new Set(ids)].map((id) => store.get(id))));
    },
    'get-revisions': async ({ id }) => lean(await database.getAllFromIndex('attachments', 'continues', id)),
    async 'get-attachments-by-use'({ among, after, limit }) {
      const [index, ...prefix] =
        among === 'all'
          ? (['use'] as const)
          : among === 'never-kept'
            ? (['use-by-keep', 'never'] as const)
            : (['use-by-conversation', among.conversationId] as const);
      const range = IDBKeyRange.bound(
        [...prefix, 'complete', after.usedAt, after.id],
        [...prefix, 'complete', []],
        true,
      );
      return lean(await database.getAllFromIndex('attachments', index, range, limit));
    },
  };
}
