import { hash } from 'node:crypto';
import type { MessagePortMain } from 'electron';
import { merge } from 'rxjs';
import { engineContract, engineForMainContract } from '../../shared-kernel/ipc/desktop-contract';
import { serve, type Api } from '../../shared-kernel/ipc/rpc';
import { PieceStore } from '../../shared-kernel/store/piece-store';
import { Grants } from '../ipc/grants';
import { mainPort } from '../ipc/main-port';
import { desktopFiles } from './desktop-files';
import type { EngineMessage } from './engine-message';
import { Lanes } from './lane/lanes';
import { originalsIn } from './originals';
import { EngineVault } from './vault/engine-vault';
import { ExportedCopies } from './vault/exported-copies';

interface Engine {
  connectPage(port: MessagePortMain): void;
  stop(): Promise<void>;
}

/** The file engine: a utility process that does all reading, writing and hashing of attachments, and holds the lanes. */
function startEngine(profileDir: string, grants: Grants, portToMain: MessagePortMain): Engine {
  const vault = new EngineVault(profileDir, process.env.FERRY_SQLITE_BINDING);
  const { volume } = vault;
  const copies = new ExportedCopies(profileDir);
  void copies.clear();
  const store = new PieceStore(volume, (bytes) => hash('sha256', bytes, 'buffer'), originalsIn(volume));
  const lanes = new Lanes(store);
  const api: Api<typeof engineContract> = { ...desktopFiles({ store, vault, copies, grants }), ...lanes.api };
  const reset = (): Promise<void> => {
    lanes.closeAll();
    return store.closeAll();
  };
  serve(mainPort(portToMain), engineForMainContract, { ...api, ...vault.api });
  let page: MessagePortMain | undefined;
  return {
    async stop() {
      await reset();
      await Promise.all([copies.clear(), vault.close()]);
    },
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
  if (message.type === 'stop') void engine?.stop().finally(() => process.exit(0));
});
