import { timingSafeEqual } from 'node:crypto';
import { EventEmitter } from 'node:events';
import type { WebSocket } from 'ws';
import * as z from 'zod';
import { brokerToken, nonceIn, PEERJS_PATH, type IceNotice } from '../../shared-kernel/dgdtp/broker';
import { isCode } from '../../shared-kernel/dgdtp/transfer-code';
import { parseJson } from '../../shared-kernel/json';
import { KIB } from '../../shared-kernel/limits';
import type { SignalingErrorCode } from '../../shared-kernel/wire/signaling';
import type { Admission } from '../admission';
import { CLOSE_POLICY_VIOLATION, type ClientContext } from '../client';
import { iceServersFor } from '../ice-servers';
import { TokenBucket } from '../token-bucket';
import { Broker, type BrokerSocket } from './broker';

export const PEERJS_SOCKET_PATH = `${PEERJS_PATH}/peerjs`;
/** Where a client that has chosen no id asks for one. */
export const PEERJS_ID_PATH = `${PEERJS_PATH}/peerjs/id`;

/** Codes that one address may take or try: 30 at once, then one every two seconds. */
const CODES = { perSecond: 0.5, burstSeconds: 60 };
/** Setting up one connection takes a few dozen small frames. */
const FRAMES = { perSecond: 20, burstSeconds: 20, costBytes: 4 * KIB };

const idSchema = z.string().regex(/^[\w-]{1,64}$/);
const querySchema = z.object({ id: idSchema, token: z.string().min(1).max(256) });
const frameSchema = z.object({ type: z.string().max(32), dst: idSchema.optional(), payload: z.unknown().optional() });

type GateContext = Omit<ClientContext, 'topics'> & { admission: Admission };

/**
 * Stands between each WebSocket and the PeerJS server, which has no limits or access control of its own. A server has
 * one until it closes.
 */
export class PeerJsGate {
  private readonly broker = new Broker();
  private readonly codeUse = new Map<string, TokenBucket>();

  constructor(private readonly context: GateContext) {}

  accept(socket: WebSocket, url: string, address: string): void {
    const { admission, limits, ice, report } = this.context;
    socket.on('error', () => socket.terminate());
    const refuse = (code: SignalingErrorCode, msg: string): void => {
      report({ type: 'refused', address, code });
      socket.send(JSON.stringify({ type: 'ERROR', payload: { msg } }));
      socket.close(CLOSE_POLICY_VIOLATION, code);
    };
    const mayUseCode = (): boolean => {
      if (this.codeUseOf(address).take(1, performance.now())) return true;
      refuse('rate-limited', 'This address has tried too many codes. Wait a minute.');
      return false;
    };

    const ticket = admission.admit(address, performance.now());
    if ('code' in ticket) return refuse(ticket.code, ticket.message);
    socket.on('close', () => ticket.release());
    const query = querySchema.safeParse(Object.fromEntries(new URLSearchParams(url.split('?')[1]))).data;
    if (!query) return refuse('bad-frame', 'A PeerJS client must give an id and a token.');
    const { id, token } = query;
    const isSender = isCode(id);
    if (isSender && !mayUseCode()) return;
    // A receiver is an outsider by design. It needs no token, and can reach only a sender who has one.
    const isTrusted = this.isTrusted(id, token);
    if (isSender && !isTrusted) {
      return refuse('unauthorized', 'Sending through this server needs its access token, which goes in Settings.');
    }

    const tellIce = (): void => {
      if (!isTrusted || nonceIn(token) === undefined) return;
      // Not the id: a code must stay out of the TURN server's log.
      socket.send(JSON.stringify({ type: 'FERRY-ICE', iceServers: iceServersFor(ice, 'code') } satisfies IceNotice));
    };
    const inner: BrokerSocket = Object.assign(new EventEmitter(), {
      send(text: string): void {
        if (socket.bufferedAmount > limits.maxBufferedBytes) return socket.terminate();
        if (/^\{"type":"(OPEN|OFFER)"/.test(text)) tellIce();
        socket.send(text);
      },
      close: () => socket.close(),
    });
    const frames = new TokenBucket(FRAMES.perSecond, FRAMES.burstSeconds);
    const isOpen = (): boolean => socket.readyState === socket.OPEN;
    let triedCode: string | undefined;
    socket.on('close', () => inner.emit('close'));
    socket.on('message', (data: Buffer) => {
      if (!isOpen()) return;
      if (!frames.take(Math.ceil((1 + data.length) / FRAMES.costBytes), performance.now())) {
        return refuse('rate-limited', 'This client is sending too much.');
      }
      const frame = parseJson(frameSchema, data.toString());
      if (!frame) return refuse('bad-frame', 'That is not a PeerJS message.');
      const { type, dst } = frame;
      // Without a `dst`, LEAVE would give up the id while the socket could go on speaking under it.
      if (dst === undefined ? type !== 'HEARTBEAT' : isCode(dst) === isSender) return;
      // Any frame for a code tells its writer whether someone holds it, so each new one counts as a guess.
      if (dst !== undefined && !isSender && dst !== triedCode) {
        if (!mayUseCode()) return;
        triedCode = dst;
      }
      inner.emit('message', data);
    });
    this.broker.admit(inner, url, isOpen).catch((error: Error) => {
      report({ type: 'fault', error });
      socket.terminate();
    });
  }

  forgetIdle(now: number): void {
    for (const [address, use] of this.codeUse) if (use.isFull(now)) this.codeUse.delete(address);
  }

  /** For once its sockets have closed. */
  close(): void {
    this.broker.release();
  }

  private isTrusted(id: string, token: string): boolean {
    if (this.context.token === undefined) return true;
    const [given, expected] = [
      Buffer.from(token),
      Buffer.from(brokerToken(id, nonceIn(token) ?? '', this.context.token)),
    ];
    return given.length === expected.length && timingSafeEqual(given, expected);
  }

  private codeUseOf(address: string): TokenBucket {
    const use = this.codeUse.get(address) ?? new TokenBucket(CODES.perSecond, CODES.burstSeconds);
    this.codeUse.set(address, use);
    return use;
  }
}
