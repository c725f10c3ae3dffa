import '../no-eval';
import { relayStoreContract } from '../../../shared-kernel/ipc/relay-store-contract';
import { connect, serve } from '../../../shared-kernel/ipc/rpc';
import { createIdOf } from '../../../shared-kernel/relay/fragment';
import { systemClock } from '../../../shared-kernel/scheduling/clock';
import { createEngine } from '../../domains/relay/engine/create-engine';
import { engineContract, paceContract } from '../../domains/relay/engine/engine-contract';
import { rpcPort } from '../rpc-port';
import { httpPost } from './http-post';

function start({ ports }: MessageEvent): void {
  const [calls, pace, store] = ports.map(rpcPort);
  if (!calls || !pace || !store) return;
  createIdOf()
    .then((idOf) => {
      const { api, events$ } = createEngine({
        store: connect(store, relayStoreContract).api,
        pace: connect(pace, paceContract).api.pace,
        post: httpPost(),
        idOf,
        clock: systemClock,
      });
      serve(calls, engineContract, api, { events$ });
    })
    .catch(reportError);
}

addEventListener('message', start, { once: true });
