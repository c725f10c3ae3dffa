import { Peer, type PeerError } from 'peerjs';
import { brokerToken, iceNoticeSchema } from '../../../shared-kernel/dgdtp/broker';
import { FerryError } from '../../../shared-kernel/errors/ferry-error';
import { randomHex } from '../../../shared-kernel/ids';
import { FrameConnection } from './frame-connection';
import type { Broker } from './server-info';

export const SERVER_TIMEOUT_MS = 10_000;
/** Long enough for ICE to try every route, TURN included. */
export const CONNECT_TIMEOUT_MS = 30_000;

export function explain(
  { server }: Broker,
  { type, message }: Pick<PeerError<string>, 'type' | 'message'>,
): FerryError {
  switch (type) {
    case 'unavailable-id':
      return new FerryError('code-taken', { server });
    case 'peer-unavailable':
      return new FerryError('network.no-such-code', { server });
    case 'server-error':
      return new FerryError('protocol.code-server-refused', { server, text: message });
    case 'webrtc':
    case 'browser-incompatible':
      return new FerryError('protocol.no-webrtc');
    default:
      return new FerryError('network.code-server-lost', { server });
  }
}

/** Takes an id on the server. PeerJS is given every option whose default is a public service. */
export function openPeer(broker: Broker, id: string, accessToken?: string): Promise<Peer> {
  const { url, iceServers } = broker;
  const secure = url.protocol === 'https:';
  const config = { iceServers };
  const peer = new Peer(id, {
    ...{ host: url.hostname, port: Number(url.port) || (secure ? 443 : 80), path: url.pathname, secure, config },
    token: brokerToken(id, randomHex(16), accessToken),
    // The caller chooses the serialization, and must not be able to choose one of PeerJS's own readers.
    serializers: Object.fromEntries(
      ['default', 'binary', 'binary-utf8', 'json', 'raw'].map((name) => [name, FrameConnection]),
    ),
  });
  peer.socket.on('message', (message: unknown) => {
    config.iceServers = iceNoticeSchema.safeParse(message).data?.iceServers ?? config.iceServers;
  });
  peer.on('call', (call) => queueMicrotask(() => call.close()));

  return new Promise((resolve, reject) => {
    const fail = (error: Pick<PeerError<string>, 'type' | 'message'>): void => {
      clearTimeout(timeout);
      peer.destroy();
      reject(explain(broker, error));
    };
    const timeout = setTimeout(() => fail({ type: 'network', message: '' }), SERVER_TIMEOUT_MS);
    peer.once('error', fail).once('open', () => {
      clearTimeout(timeout);
      resolve(peer.off('error', fail));
    });
  });
}
