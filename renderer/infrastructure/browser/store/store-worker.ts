import { fileStoreContract } from '../../../../shared-kernel/ipc/file-store-contract';
import { RELAY_PORTS } from '../../../../shared-kernel/ipc/relay-store-contract';
import { serve } from '../../../../shared-kernel/ipc/rpc';
import { fileStoreApi } from '../../../../shared-kernel/store/file-store-api';
import { PieceStore } from '../../../../shared-kernel/store/piece-store';
import { serveRelayStore } from '../../../../shared-kernel/store/relay-store';
import { rpcPort } from '../../rpc-port';
import { MemoryVolume } from './memory-volume';
import { OpfsTree } from './opfs-tree';
import { OpfsVolume } from './opfs-volume';
import type { StoreReady } from './worker-file-store';

async function sha256(bytes: Uint8Array): Promise<Uint8Array> {
  return new Uint8Array(await crypto.subtle.digest('SHA-256', bytes as Uint8Array<ArrayBuffer>));
}

OpfsTree.open()
  .then((tree) => {
    const store = new PieceStore(tree ? new OpfsVolume(tree) : new MemoryVolume(), sha256);
    const { port1, port2 } = new MessageChannel();
    const api = fileStoreApi(store);
    serve(rpcPort(port1), fileStoreContract, api, { events$: store.events$ });
    port1.addEventListener('message', ({ data, ports }) => {
      const [page, worker] = ports.map(rpcPort);
      if (data === RELAY_PORTS && page && worker) serveRelayStore(api, page, worker);
    });
    const ready: StoreReady = { volume: tree ? 'opfs' : 'memory', port: port2 };
    postMessage(ready, { transfer: [port2] });
  })
  .catch(reportError);
