import { MAX_CONNECTIONS } from '../../../shared-kernel/wire/connection-limits';
import type { CodeNetwork } from '../../domains/code-transfer/ports';
import { FairPool } from '../../domains/network/fair-pool';

/** PeerJS is loaded on first use: it is large, and it patches the page's WebRTC as it loads. */
export function createCodeNetwork(): CodeNetwork {
  const places = new FairPool(MAX_CONNECTIONS.codes);
  return {
    listen: async (access, code) => (await import('./peerjs-network')).listen(places, access, code),
    dial: async (access, code) => (await import('./peerjs-network')).dial(places, access, code),
  };
}
