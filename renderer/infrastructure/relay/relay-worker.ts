import '../no-eval';
import { fileStoreContract } from '../../../shared-kernel/ipc/file-store-contract';
import { connect, serve } from '../../../shared-kernel/ipc/rpc';
import { createIdOf } from '../../../shared-kernel/relay/fragment';
import { systemClock } from '../../../shared-kernel/scheduling/clock';
import { createEngine } from '../../domains/relay/engine/create-engine';
import { engineContract } from '../../domains/relay/engine/engine-contract';
import { rpcPort } from '../rpc-port';
import { httpPost } from './http-post';
import { movingPort } from './moving-port';

function start({ ports: [calls] }: MessageEvent): void {
  if (!calls) return;
  createIdOf()
    .then((idOf) => {
      const { api, events$ } = createEngine(
        connect(movingPort(self), fileStoreContract).api,
        httpPost(),
        idOf,
        systemClock,
      );
      serve(rpcPort(calls), engineContract, api, { events$ });
    })
    .catch(reportError);
}

addEventListener('message', start, { once: true });
