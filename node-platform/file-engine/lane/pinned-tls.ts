import type { AddressInfo } from 'node:net';
import { connect, createServer, type ConnectionOptions, type TLSSocket } from 'node:tls';
import { FerryError } from '../../../shared-kernel/errors/ferry-error';
import { KIB } from '../../../shared-kernel/limits';
import type { LaneEnds } from './lane';
import { fingerprintOf, type LaneCertificate } from './lane-certificate';

const DIAL_TIMEOUT_MS = 2000;
const HANDSHAKE_TIMEOUT_MS = 5000;
const MAX_HANDSHAKES = 16;

export interface PinnedOptions extends LaneEnds {
  certificate: LaneCertificate;
  /** Of the only certificate that the other end may present. */
  fingerprint: string;
}

/** No authority is consulted: the pin is checked in its place, before a byte is read or written. */
function tlsOptions({ key, cert }: LaneCertificate) {
  return { key, cert, minVersion: 'TLSv1.3', rejectUnauthorized: false } as const;
}

function presents(socket: TLSSocket, fingerprint: string): boolean {
  const { raw } = socket.getPeerCertificate() as { raw?: Buffer };
  return raw !== undefined && fingerprintOf(raw) === fingerprint;
}

export function dialPinned(host: string, port: number, options: PinnedOptions): Promise<void> {
  return new Promise((resolve, reject) => {
    let pinned = false;
    // Reading into one reused buffer is what makes this four times as fast as 'data' events in Electron.
    const buffer = Buffer.allocUnsafeSlow(64 * KIB);
    const onread = {
      buffer,
      callback: (length: number) => void (pinned && options.onData(buffer.subarray(0, length))),
    };
    const socket = connect({ host, port, ...tlsOptions(options.certificate), onread } as ConnectionOptions);
    const giveUp = (): void => void (pinned || socket.destroy());
    setTimeout(giveUp, DIAL_TIMEOUT_MS).unref();
    options.signal.addEventListener('abort', giveUp);
    socket.on('error', () => socket.destroy());
    socket.once('close', () => reject(new FerryError('closed.lane-dial')));
    socket.once('secureConnect', () => {
      if (options.signal.aborted || !presents(socket, options.fingerprint)) return giveUp();
      pinned = true;
      options.onSocket(socket.setNoDelay(true));
      resolve();
    });
  });
}

/** Listens on a free port until the pinned peer has connected, and gives that port. */
export function listenPinned(options: PinnedOptions): Promise<number> {
  const server = createServer({
    ...tlsOptions(options.certificate),
    requestCert: true,
    handshakeTimeout: HANDSHAKE_TIMEOUT_MS,
  });
  server.maxConnections = MAX_HANDSHAKES;
  server.on('tlsClientError', (_error, socket) => socket.destroy());
  server.on('secureConnection', (socket) => {
    socket.on('error', () => socket.destroy());
    if (!server.listening || !presents(socket, options.fingerprint)) return void socket.destroy();
    server.close();
    options.onSocket(socket.setNoDelay(true));
    socket.on('data', (bytes: Buffer) => options.onData(bytes));
  });
  return new Promise((resolve, reject) => {
    server.on('error', reject);
    server.once('close', () => reject(new FerryError('closed.lane')));
    server.listen({ port: 0, signal: options.signal }, () => resolve((server.address() as AddressInfo).port));
  });
}
