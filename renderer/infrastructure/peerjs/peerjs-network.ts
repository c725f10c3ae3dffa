import { FerryError } from '../../../shared-kernel/errors/ferry-error';
import { randomHex } from '../../../shared-kernel/ids';
import type { Channel, Listener } from '../../domains/code-transfer/ports';
import type { ServerAccess } from '../../domains/network/ports';
import { CodeListener } from './code-listener';
import type { FrameConnection } from './frame-connection';
import { CONNECT_TIMEOUT_MS, explain, openPeer } from './open-peer';
import { PeerJsChannel } from './peerjs-channel';
import { findBroker } from './server-info';

const NO_ROUTE =
  'The sender was found, but could not be reached. A firewall may be in the way: the server’s operator can add TURN.';

export async function listen({ servers, token }: ServerAccess, code: string): Promise<Listener> {
  return new CodeListener(await openPeer(await findBroker(servers), code, token));
}

export async function dial({ servers, token }: ServerAccess, code: string): Promise<Channel> {
  const broker = await findBroker(servers);
  const peer = await openPeer(broker, randomHex(16), token);
  const connection = peer.connect(code, { reliable: true }) as FrameConnection;
  return new Promise((resolve, reject) => {
    const fail = (error: FerryError): void => {
      clearTimeout(timeout);
      reject(error);
      peer.destroy();
    };
    const noRoute = (): void => fail(new FerryError('network', NO_ROUTE));
    const timeout = setTimeout(noRoute, CONNECT_TIMEOUT_MS);
    peer.on('error', (error) => fail(explain(broker, error)));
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
