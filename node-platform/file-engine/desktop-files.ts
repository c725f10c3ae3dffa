import { stat } from 'node:fs/promises';
import { FerryError } from '../../shared-kernel/errors/ferry-error';
import type { engineContract } from '../../shared-kernel/ipc/desktop-contract';
import type { LaneApi } from '../../shared-kernel/ipc/lane-contract';
import type { PlacesApi } from '../../shared-kernel/ipc/places-contract';
import type { Api } from '../../shared-kernel/ipc/rpc';
import { MAX_COPIED_FILE_BYTES } from '../../shared-kernel/limits';
import { fileStoreApi } from '../../shared-kernel/store/file-store-api';
import type { PieceStore } from '../../shared-kernel/store/piece-store';
import { notesFolder } from '../../shared-kernel/store/store-paths';
import type { Grants } from '../picking/grants';
import type { NamedLinks } from './named-links';
import type { OriginalHasher } from './original-hasher';
import { importFile, originalAt, readOrigin, sourceOf } from './originals';
import { importSmall } from './small-intake';
import type { EngineVault } from './vault/engine-vault';
import type { ExportedCopies } from './vault/exported-copies';

interface Parts {
  store: PieceStore;
  vault: EngineVault;
  copies: ExportedCopies;
  links: NamedLinks;
  grants: Grants;
  hasher: OriginalHasher;
}

/** The store's operations, and those that only a desktop has: picked files, and paths for other programs. */
export function desktopFiles({
  store,
  vault,
  copies,
  links,
  grants,
  hasher,
}: Parts): Omit<Api<typeof engineContract>, keyof LaneApi | keyof PlacesApi> {
  const { volume, disk } = vault;
  const api = fileStoreApi(store);
  return {
    ...api,
    async 'delete-file'({ relativePath }) {
      await Promise.all([
        api['delete-file']({ relativePath }),
        copies.remove(relativePath),
        links.remove(relativePath),
      ]);
    },
    // A small download that is forwarded is copied, like any small file that is sent.
    'copy-file': (copy) =>
      api['copy-file']({ ...copy, inPlace: copy.inPlace && copy.file.size > MAX_COPIED_FILE_BYTES }),
    async 'evict-file'({ file }) {
      await links.release(file.relativePath);
      await api['evict-file']({ file });
    },
    async 'delete-conversation-files'({ folder }) {
      await Promise.all([api['delete-conversation-files']({ folder }), copies.remove(folder), links.remove(folder)]);
      // With the vault on, edited files are still in the plain folder.
      for (const path of [folder, notesFolder(folder)]) await disk.remove(path);
      vault.emptyLog();
    },
    'import-file': async ({ relativePath, grant, follow }) =>
      (follow ? undefined : await importSmall(store, vault, relativePath, grants.verify(grant))) ??
      importFile(store, relativePath, grants.verify(grant), { follow, hasher }),
    'hash-ahead': ({ grant }) =>
      store.turns.run(grant.path, async () => hasher.begin(await originalAt(grants.verify(grant)))),
    'drop-hashed-ahead': ({ grant }) => store.turns.run(grant.path, () => hasher.drop(grants.verify(grant))),
    async 'get-source-size'({ file }) {
      const path = await sourceOf(store.volume, file);
      return path === undefined ? undefined : (await stat(path).catch(() => undefined))?.size;
    },
    async 'import-update'({ relativePath, from }) {
      const path = await sourceOf(store.volume, from);
      if (path === undefined) throw new FerryError('unreadable.origin-unknown');
      return importFile(store, relativePath, path, { follow: true });
    },
    async 'get-file-path'({ file }) {
      const { relativePath, size } = file;
      await (await store.openReader(file)).close();
      if (!(await store.exists(file))) throw new FerryError('not-yet.unfinished');
      const origin = (await volume.size(relativePath)) === undefined && (await readOrigin(store.volume, file));
      if (origin) return { path: origin.path, isOwn: true };
      const plain = await volume.at(relativePath, async (home) => home === disk && disk.handOut(relativePath, size));
      store.changes.note(relativePath);
      return {
        path: await (plain ? links.pathFor(file, plain) : copies.export(file, api['read-file-chunk'])),
        isOwn: false,
      };
    },
  };
}
