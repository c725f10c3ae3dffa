import { expect, it, onTestFinished, vi } from 'vitest';
import { serve } from '../../../shared-kernel/ipc/rpc';
import { engineContract } from '../../domains/relay/engine/engine-contract';
import { rpcPort } from '../rpc-port';
import { openRelayEngine } from './worker-engine';

it('reports why its worker failed, and starts another at the next call', async () => {
  const workers = [];
  class FailsFirst extends EventTarget {
    terminate = vi.fn();
    postMessage(_message, [port]) {
      onTestFinished(() => port.close());
      if (workers.push(this) === 1) queueMicrotask(() => this.onerror({ message: 'out of memory' }));
      else serve(rpcPort(port), engineContract, { 'check-mail': async () => [null] });
    }
  }
  vi.stubGlobal('Worker', FailsFirst);
  onTestFinished(() => void vi.unstubAllGlobals());
  const { api } = openRelayEngine({ postMessage: () => undefined }, async () => undefined);
  await api.close();
  expect(workers).toEqual([]);
  const check = () => api['check-mail']({ url: 'https://relay.example', secrets: [] });
  await expect(check()).rejects.toFailSaying('talks to relays has stopped (out of memory)');
  expect(workers[0].terminate).toHaveBeenCalled();
  expect(await check()).toEqual([null]);
});
