import { basename } from 'node:path';
import { FerryError } from '../../shared-kernel/errors/ferry-error';
import type { PlacesApi, PlaceState } from '../../shared-kernel/ipc/places-contract';
import { SerialQueue } from '../../shared-kernel/scheduling/serial-queue';
import { diskError } from '../disk-errors';
import { hasVault } from '../file-engine/vault/key-file';
import type { Grants } from '../picking/grants';
import { diskOf, type FolderOnDisk } from './disks';
import { readDownloadFolder } from './download-folder';
import { PlaceCheck } from './place-check';
import { amend, Placing, type PlacingParts } from './placing';

type Parts = Omit<PlacingParts, 'check' | 'signal'> & { profileDir: string; grants: Grants };

/** The file engine's operations for downloads outside the profile. */
export function enginePlaces(parts: Parts): { api: PlacesApi; stop(): Promise<void> } {
  const { profileDir, grants, placed, store } = parts;
  const check = new PlaceCheck(placed, store);
  const transfers = new SerialQueue();
  const stopped = new AbortController();

  // Whoever has turned the vault on does not expect a download to be written in the clear.
  const downloadFolder = async (): Promise<FolderOnDisk | undefined> =>
    hasVault(profileDir) ? undefined : readDownloadFolder(profileDir);
  const granted = async (path: string): Promise<FolderOnDisk> => ({ path, disk: await diskOf(path) });

  return {
    api: {
      'get-download-folder': async () => (await downloadFolder())?.path,
      'place-files': (request) =>
        transfers.run(request.transferId, async () => {
          const folder = await (request.to ? granted(grants.forWriting().verify(request.to)) : downloadFolder());
          if (!folder) return;
          await new Placing({ ...parts, check, signal: stopped.signal }, request)
            .run(folder)
            .catch((error: unknown) => {
              throw diskError('save', request.shape?.name ?? request.files[0]?.name ?? basename(folder.path), error);
            });
        }),
      'amend-places': (request) => transfers.run(request.transferId, async () => amend(placed, request)),
      async 'check-places'({ files }) {
        const states: (PlaceState | undefined)[] = [];
        // One at a time, which leaves the I/O threads to the transfers.
        for (const file of files) states.push(await check.stateOf(file));
        return states;
      },
      'finish-folder': ({ transferId }) =>
        transfers.run(transferId, async () => {
          const place = placed.index.folderOf(transferId);
          if (place) await placed.nameFolder(place.id, true);
        }),
    },
    async stop() {
      stopped.abort(new FerryError('closed.stopped'));
      await transfers.idle();
    },
  };
}
