import { isIPv6 } from 'node:net';
import type { UdxSocket, UdxStream } from 'udx-native';
import { FerryError } from '../../../../shared-kernel/errors/ferry-error';
import type { StunServer, UdpCheck } from '../../../../shared-kernel/ipc/lane-contract';
import { MIB } from '../../../../shared-kernel/limits';
import type { UdpOffer } from '../../../../shared-kernel/wire/peer-messages';
import type { LaneEnds } from '../lane';
import { punch } from './hole-punch';
import { LaneKeys } from './lane-keys';
import { loadNative, type Native } from './native';
import { readInPlace } from './read-in-place';
import { RecordOpener, RecordSealer } from './records';
import { SealedSocket } from './sealed-socket';
import { publicPort } from './stun';

/** A download waits for the one, and a person for the other. */
const STUN_TIMEOUT_MS = { lane: 1000, check: 3000 };
/** Holds what arrives while this thread is busy. The system may grant less. */
const RECEIVE_BUFFER_BYTES = 4 * MIB;

function bind({ udx }: Native, host: '0.0.0.0' | '::'): UdxSocket {
  const socket = udx.createSocket();
  try {
    socket.bind(0, host);
  } catch (error) {
    void socket.close();
    throw error;
  }
  return socket;
}

/** Our end of one UDP lane: a socket and a key, used for nothing else. `Lanes` owns it, and closes it with the lane. */
export class UdpEndpoint {
  private readonly socket: UdxSocket;
  private readonly keys: LaneKeys;
  private stream: UdxStream | undefined;

  /** `host` is where ICE has reached the peer. */
  constructor(
    private readonly native: Native,
    private readonly host: string,
  ) {
    this.keys = new LaneKeys(native.sodium);
    this.socket = bind(native, isIPv6(host) ? '::' : '0.0.0.0');
    try {
      this.socket.setRecvBufferSize(RECEIVE_BUFFER_BYTES);
    } catch {
      // Linux lowers a size that it will not grant, but macOS refuses it. The default then serves.
    }
  }

  /** What the peer needs in order to reach this end. IPv6 has firewalls to punch, but keeps its ports. */
  async offer(stun: readonly StunServer[]): Promise<UdpOffer> {
    const { port } = this.socket.address();
    const outside = isIPv6(this.host) ? undefined : await publicPort(this.socket, stun, STUN_TIMEOUT_MS.lane);
    return { key: this.keys.publicKey.toString('hex'), ports: [...new Set([outside ?? port, port])] };
  }

  /** May be called once. Nothing but probes is sent until one has been answered. */
  async connect({ key, ports }: UdpOffer, { signal, onSocket, onData }: LaneEnds): Promise<void> {
    const { socket, host } = this;
    const { udx, sodium } = this.native;
    if (this.stream || signal.aborted) throw new FerryError('closed.lane');
    const { inward, outward } = this.keys.agree(Buffer.from(key, 'hex'));
    // Made before the punch, as the peer may be through first, and what is lost now is sent again only after a second.
    const stream = udx.createStream(inward.streamId, { firewall: (at, _port, from) => at !== socket || from !== host });
    this.stream = stream;
    const opener = new RecordOpener(sodium, inward.recordKey, onData);
    let broken = false;
    stream.once('close', () => (broken = true));
    // 'close' follows.
    stream.on('error', () => undefined);
    readInPlace(stream, (bytes) => {
      try {
        if (!broken) opener.push(bytes);
      } catch {
        broken = true;
        stream.destroy();
      }
    });

    const port = await punch(socket, { host, ports, signal, tokens: { inward: inward.token, outward: outward.token } });
    if (port === undefined || broken || signal.aborted) throw new FerryError('closed.lane-dial');
    stream.connect(socket, outward.streamId, port, host);
    onSocket(new SealedSocket(stream, new RecordSealer(sodium, outward.recordKey)));
  }

  close(): void {
    this.stream?.destroy();
    void this.socket.close();
  }
}

/** How far a lane would get, with no peer to try it on. */
export async function checkUdp(stun: readonly StunServer[]): Promise<UdpCheck> {
  const native = await loadNative().catch(() => undefined);
  if (!native) return 'unavailable';
  if (stun.length === 0) return 'no-stun';
  const socket = bind(native, '0.0.0.0');
  const port = await publicPort(socket, stun, STUN_TIMEOUT_MS.check);
  await socket.close();
  return port === undefined ? 'blocked' : 'ok';
}
