import type { CodeNetwork } from '../../domains/code-transfer/ports';

/** PeerJS is loaded on first use: it is large, and it patches the page's WebRTC as it loads. */
export function createCodeNetwork(): CodeNetwork {
  return {
    listen: async (access, code) => (await import('./peerjs-network')).listen(access, code),
    dial: async (access, code) => (await import('./peerjs-network')).dial(access, code),
  };
}
