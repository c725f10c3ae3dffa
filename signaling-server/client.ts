import { createHash, randomBytes, timingSafeEqual } from 'node:crypto';
import type { Duplex } from 'node:stream';
import type { WebSocket } from 'ws';
import { KIB, MAX_MEMBERS_ONLINE } from '../shared-kernel/limits';
import { type ServerEnvelope, SIGNALING_VERSION, type SignalingErrorCode } from '../shared-kernel/wire/signaling';
import { type ClientFrame, parseClientFrame } from './client-frame';
import { type IceOptions, iceServersFor } from './ice-servers';
import type { DropReason, ServerEvent } from './server-event';
import { CLIENT_BURST_SECONDS, type ServerLimits } from './server-limits';
import { TokenBucket } from './token-bucket';
import type { Member, Topics } from './topics';

export const CLOSE_POLICY_VIOLATION = 1008;
/** A frame counts once more against the rate limits for each of these that it fills. */
const FRAME_COST_BYTES = 8 * KIB;
const BEATS_TO_SAY_HELLO = 3;
/** A page in the background may not run its own ping timer, but its browser still answers a WebSocket ping. */
const SILENT_BEATS_TO_PING = 3;
const SILENT_BEATS_TO_DROP = 5;

export interface ClientContext {
  topics: Topics;
  limits: ServerLimits;
  ice: IceOptions;
  token: string | undefined;
  report(event: ServerEvent): void;
}

export interface Link {
  socket: WebSocket;
  /** The TCP stream under `socket`. */
  stream: Duplex;
  address: string;
  addressFrames: TokenBucket;
}

/** One WebSocket, from its hello to its close. */
export class Client implements Member {
  readonly id = randomBytes(12).toString('base64url');
  private readonly joined = new Set<string>();
  private readonly frames: TokenBucket;
  private welcomed = false;
  private dropReason: DropReason | undefined;
  private beats = 0;
  private silentBeats = 0;
  private iceIssuedAt = 0;

  constructor(
    private readonly link: Link,
    private readonly context: ClientContext,
  ) {
    this.frames = new TokenBucket(context.limits.framesPerSecond, CLIENT_BURST_SECONDS);
    const { socket, address } = link;
    socket.on('message', (data: Buffer, isBinary) => this.receive(data, isBinary));
    socket.on('pong', () => this.spend(1, performance.now()));
    socket.on('ping', () => this.spend(1, performance.now()));
    // ws has already begun to close, with a code that names the fault: 1009 for a frame that is too large.
    socket.on('error', () => (this.dropReason ??= 'bad-frame'));
    socket.on('close', () => {
      for (const topic of this.joined) context.topics.leave(topic, this);
      context.report({ type: 'disconnected', address, reason: this.dropReason ?? 'closed' });
    });
    context.report({ type: 'connected', address });
  }

  send(envelope: ServerEnvelope): void {
    const { socket, stream } = this.link;
    if (socket.readyState !== socket.OPEN) return;
    if (socket.bufferedAmount > this.context.limits.maxBufferedBytes) return this.drop('slow-reader');
    // Writing dominates the cost of a signal, so all that one turn of the event loop sends is written together.
    if (stream.writableCorked === 0) {
      stream.cork();
      setImmediate(() => stream.uncork());
    }
    socket.send(Buffer.from(JSON.stringify(envelope)), { binary: false });
  }

  turnAway(topic: string): void {
    this.joined.delete(topic);
    this.refuse('room-full', `A room can have ${MAX_MEMBERS_ONLINE} members online at once.`, topic);
  }

  heartbeat(): void {
    this.beats += 1;
    this.silentBeats += 1;
    if (!this.welcomed && this.beats >= BEATS_TO_SAY_HELLO) return this.drop('no-hello');
    if (this.silentBeats >= SILENT_BEATS_TO_DROP) return this.drop('silent');
    if (this.silentBeats >= SILENT_BEATS_TO_PING) this.link.socket.ping();

    const { ice } = this.context;
    if (this.welcomed && ice.turn && Date.now() - this.iceIssuedAt >= (ice.turn.ttlSeconds * 1000) / 2) {
      this.iceIssuedAt = Date.now();
      this.send({ type: 'ice-servers', iceServers: iceServersFor(ice, this.id) });
    }
  }

  private receive(data: Buffer, isBinary: boolean): void {
    const now = performance.now();
    const cost = 1 + Math.floor(data.length / FRAME_COST_BYTES);
    if (!this.spend(cost, now)) return;
    const frame: ClientFrame = isBinary
      ? { type: 'malformed', why: 'A frame must be text, not binary.' }
      : parseClientFrame(data.toString());
    if (!this.welcomed) return this.greet(frame);

    switch (frame.type) {
      case 'signal': {
        const { topic, to, payload } = frame;
        const outcome = this.context.topics.relay(to, { type: 'signal', topic, from: this.id, payload }, cost, now);
        if (outcome === 'relayed') this.context.report({ type: 'relayed', bytes: data.length });
        if (outcome === 'rate-limited') this.refuse(outcome, 'This room is sending signals too quickly.', topic);
        return;
      }
      case 'join':
        return this.join(frame.topic);
      case 'leave':
        this.joined.delete(frame.topic);
        return this.context.topics.leave(frame.topic, this);
      case 'ping':
        return this.send({ type: 'pong' });
      case 'malformed':
        return this.refuse('bad-frame', frame.why);
      case 'hello':
      case 'from-newer-client':
        return;
    }
  }

  private spend(cost: number, now: number): boolean {
    if (this.dropReason) return false;
    this.silentBeats = 0;
    if (this.frames.take(cost, now) && this.link.addressFrames.take(cost, now)) return true;
    this.expel('rate-limited', 'Too many frames came from this connection or its address. Try again shortly.');
    return false;
  }

  private greet(frame: ClientFrame): void {
    if (frame.type === 'from-newer-client') return;
    if (frame.type === 'malformed') return this.expel('bad-frame', frame.why);
    if (frame.type !== 'hello') return this.expel('bad-frame', 'The first frame must be "hello".');
    const { token, ice } = this.context;
    if (token !== undefined && !sameSecret(token, frame.token ?? '')) {
      return this.expel(
        'unauthorized',
        frame.token ? 'The access token is wrong.' : 'This server needs an access token.',
      );
    }
    this.welcomed = true;
    this.iceIssuedAt = Date.now();
    this.send({ type: 'welcome', v: SIGNALING_VERSION, id: this.id, iceServers: iceServersFor(ice, this.id) });
  }

  private join(topic: string): void {
    const { maxTopicsPerConnection } = this.context.limits;
    if (!this.joined.has(topic) && this.joined.size >= maxTopicsPerConnection) {
      return this.refuse('too-many-topics', `This server allows one person ${maxTopicsPerConnection} rooms.`, topic);
    }
    this.joined.add(topic);
    this.context.topics.join(topic, this);
  }

  private refuse(code: SignalingErrorCode, message: string, topic?: string): void {
    this.context.report({ type: 'refused', address: this.link.address, code });
    this.send({ type: 'error', code, message, topic });
  }

  private expel(code: SignalingErrorCode, message: string): void {
    this.refuse(code, message);
    this.dropReason = code;
    this.link.socket.close(CLOSE_POLICY_VIOLATION, code);
  }

  private drop(reason: DropReason): void {
    this.dropReason ??= reason;
    this.link.socket.terminate();
  }
}

/** Digests have one length, so the time taken tells nothing of the secret, not even its length. */
function sameSecret(expected: string, given: string): boolean {
  const digest = (text: string): Buffer => createHash('sha256').update(text).digest();
  return timingSafeEqual(digest(expected), digest(given));
}
