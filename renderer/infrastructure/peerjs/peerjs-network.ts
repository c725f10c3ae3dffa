import { FerryError } from '../../../shared-kernel/errors/ferry-error';
import { randomHex } from '../../../shared-kernel/ids';
import type { FairPool } from '../../domains/network/fair-pool';
import type { Channel, Listener } from '../../domains/code-transfer/ports';
import type { ServerAccess } from '../../domains/network/ports';
import { CodeListener } from './code-listener';
import type { FrameConnection } from './frame-connection';
import { CONNECT_TIMEOUT_MS, explain, openPeer } from './open-peer';
import { PeerJsChannel } from './peerjs-channel';
import { findBroker } from './server-info';

export async function listen(places: FairPool, { servers, token }: ServerAccess, code: string): Promise<Listener> {
  return new CodeListener(await openPeer(await findBroker(servers), code, token), places);
}

export async function dial(places: FairPool, { servers, token }: ServerAccess, code: string): Promise<Channel> {
  const broker = await findBroker(servers);
  const peer = await openPeer(broker, randomHex(16), token);
  peer.on('connection', (unasked) => queueMicrotask(() => unasked.close()));
  return new Promise((resolve, reject) => {
    const fail = (error: FerryError): void => {
      clearTimeout(timeout);
      reject(error);
      peer.destroy();
    };
    const noRoute = (): void => fail(new FerryError('network.no-route-to-sender'));
    const timeout = setTimeout(noRoute, CONNECT_TIMEOUT_MS);
    peer.on('error', (error) => fail(explain(broker, error)));
    let connection: FrameConnection;
    try {
      connection = peer.connect(code, { reliable: true }) as FrameConnection;
    } catch {
      return fail(new FerryError('protocol.no-webrtc'));
    }
    if (!connection.takePlace(places, peer.id)) return fail(new FerryError('network.too-many-code-transfers'));
    connection.on('error', noRoute);
    connection.once('open', () => {
      clearTimeout(timeout);
      // From here on the server is not needed, so its troubles are not ours.
      peer.removeAllListeners('error');
      connection.off('error', noRoute).once('close', () => peer.destroy());
      resolve(new PeerJsChannel(connection, 'caller'));
    });
  });
}
