import { hash } from 'node:crypto';
import { join } from 'node:path';
import type { MessagePortMain } from 'electron';
import { merge } from 'rxjs';
import { FerryError } from '../../shared-kernel/ferry-error';
import { engineContract } from '../../shared-kernel/ipc/desktop-contract';
import { serve, type Api } from '../../shared-kernel/ipc/rpc';
import { fileStoreApi } from '../../shared-kernel/store/file-store-api';
import { PieceStore } from '../../shared-kernel/store/piece-store';
import { Grants } from '../ipc/grants';
import { mainPort } from '../ipc/main-port';
import { diskVolume } from './disk-volume';
import type { EngineMessage } from './engine-message';
import { Lanes } from './lane/lanes';
import { importFile, originalsIn, readOrigin } from './originals';

interface Engine {
  connectPage(port: MessagePortMain): void;
  reset(): Promise<void>;
}

/** The file engine: a utility process that does all reading, writing and hashing of attachments, and holds the lanes. */
function startEngine(profileDir: string, grants: Grants, portToMain: MessagePortMain): Engine {
  const volume = diskVolume(profileDir);
  const store = new PieceStore(volume, (bytes) => hash('sha256', bytes, 'buffer'), originalsIn(volume));
  const lanes = new Lanes(store);
  const api: Api<typeof engineContract> = {
    ...fileStoreApi(store),
    ...lanes.api,
    'import-file': async ({ relativePath, grant }) => importFile(store, volume, relativePath, grants.verify(grant)),
    async 'get-file-path'({ file }) {
      await (await store.openReader(file)).close();
      const isCopied = (await volume.size(file.relativePath)) !== undefined;
      const path = isCopied ? join(profileDir, file.relativePath) : (await readOrigin(volume, file))?.path;
      if (path === undefined) throw new FerryError('not-yet', 'The file has not finished downloading.');
      return path;
    },
  };
  const reset = (): Promise<void> => {
    lanes.closeAll();
    return store.closeAll();
  };
  serve(mainPort(portToMain), engineContract, api);
  let page: MessagePortMain | undefined;
  return {
    reset,
    connectPage(port) {
      // Whatever the page before this one had open is closed ahead of the new one's first call.
      page?.close();
      page = port;
      void reset();
      serve(mainPort(port), engineContract, api, { events$: merge(store.events$, lanes.events$) });
    },
  };
}

let engine: Engine | undefined;
process.parentPort.on('message', ({ data, ports: [port] }) => {
  const message = data as EngineMessage;
  if (message.type === 'start' && port) engine = startEngine(message.profileDir, new Grants(message.grantKey), port);
  if (message.type === 'page' && port) engine?.connectPage(port);
  if (message.type === 'stop') void engine?.reset().finally(() => process.exit(0));
});
