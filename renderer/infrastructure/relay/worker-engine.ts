import { fileStoreContract, type FileStoreApi } from '../../../shared-kernel/ipc/file-store-contract';
import { connect, serve } from '../../../shared-kernel/ipc/rpc';
import { engineContract, type RelayEngine } from '../../domains/relay/engine/engine-contract';
import { rpcPort } from '../rpc-port';
import { movingPort } from './moving-port';

/** The worker starts at the first call, so it costs nothing to someone who has no relay. */
export function openRelayEngine(store: FileStoreApi): RelayEngine {
  const calls = new MessageChannel();
  const port = rpcPort(calls.port1);
  let worker: Worker | undefined;
  let onFailure = (): void => undefined;

  function start(): Worker {
    const started = new Worker(new URL('./relay-worker.ts', import.meta.url), { type: 'module', name: 'relay' });
    started.onerror = () => onFailure();
    started.postMessage('calls', [calls.port2]);
    serve(movingPort(started), fileStoreContract, store);
    return started;
  }

  return connect(
    {
      post(message) {
        worker ??= start();
        port.post(message);
      },
      listen(onMessage, onClose) {
        onFailure = onClose;
        port.listen(onMessage, onClose);
      },
    },
    engineContract,
  );
}
