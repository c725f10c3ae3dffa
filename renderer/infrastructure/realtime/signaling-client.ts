import { parseJson } from '../../../shared-kernel/json';
import { signalingUrl } from '../../../shared-kernel/addresses/server-address';
import { serverEnvelopeSchema, SIGNALING_VERSION } from '../../../shared-kernel/wire/signaling';
import type { ClientEnvelope, IceServer, ServerEnvelope } from '../../../shared-kernel/wire/signaling';
import type { RoomStatus } from '../../domains/network/connection-status';
import type { ServerAccess, TopicEvent } from '../../domains/network/ports';

const WELCOME_TIMEOUT_MS = 5000;
const PING_INTERVAL_MS = 10_000;
const FIRST_RETRY_MS = 250;
const MAX_RETRY_MS = 15_000;
/** A connection must last this long to reset the back-off, or a server that drops us at once would be hammered. */
const STABLE_MS = 5000;

type ServerStatus = RoomStatus['server'];
const STATUS_OF_ERROR = new Map<string, ServerStatus>([
  ['unauthorized', 'unauthorized'],
  ['room-full', 'room-full'],
  ['rate-limited', 'busy'],
  ['too-many-topics', 'busy'],
  ['too-many-connections', 'busy'],
]);

interface Seat {
  onEvent(event: TopicEvent): void;
  /** Undefined until the server has let us in. */
  sockets?: Set<string>;
}

/**
 * One WebSocket to a signaling server, shared by all its rooms, and reopened with back-off for as long as any remain.
 * `createRealtime` owns one for each server.
 */
export class SignalingClient {
  iceServers: readonly IceServer[] = [];
  private readonly seats = new Map<string, Seat>();
  private socket: WebSocket | undefined;
  private timer: ReturnType<typeof setTimeout> | undefined;
  private status: ServerStatus = 'connecting';
  private refusal: ServerStatus | undefined;
  private address = 0;
  private failures = 0;
  private welcomedAt = Infinity;
  private heard = false;

  constructor(private readonly access: ServerAccess) {}

  get idle(): boolean {
    return this.seats.size === 0;
  }

  join(topic: string, onEvent: Seat['onEvent']): void {
    const seat = { onEvent };
    this.seats.set(topic, seat);
    if (this.status === 'online') return this.send({ type: 'join', topic });
    queueMicrotask(() => this.seats.get(topic) === seat && onEvent({ type: 'status', server: this.status }));
    this.retryNow();
  }

  leave(topic: string): void {
    this.seats.delete(topic);
    this.send({ type: 'leave', topic });
    if (this.idle) this.hangUp();
  }

  /** Cuts the back-off short, as when the network has come back. */
  retryNow(): void {
    if (!this.socket && !this.idle) this.connect();
  }

  send(envelope: ClientEnvelope): void {
    if (this.socket?.readyState === WebSocket.OPEN) this.socket.send(JSON.stringify(envelope));
  }

  private connect(): void {
    const { servers, token } = this.access;
    this.refusal = undefined;
    this.after(WELCOME_TIMEOUT_MS, () => this.onLost());
    try {
      this.socket = new WebSocket(signalingUrl(servers[this.address % servers.length] ?? ''));
    } catch {
      // A secure page may not open an insecure socket. The timeout reports it like any other failure.
      return;
    }
    this.socket.onopen = () => this.send({ type: 'hello', v: SIGNALING_VERSION, token });
    this.socket.onclose = () => this.onLost();
    this.socket.onmessage = ({ data }) => {
      this.heard = true;
      const envelope = typeof data === 'string' ? parseJson(serverEnvelopeSchema, data) : undefined;
      if (envelope) this.onEnvelope(envelope);
    };
  }

  private onEnvelope(envelope: ServerEnvelope): void {
    const seat = 'topic' in envelope && envelope.topic ? this.seats.get(envelope.topic) : undefined;
    switch (envelope.type) {
      case 'welcome':
        this.status = 'online';
        this.welcomedAt = performance.now();
        this.iceServers = envelope.iceServers;
        return this.keepAlive();
      case 'ice-servers':
        this.iceServers = envelope.iceServers;
        return;
      case 'joined':
        if (seat) seat.sockets = new Set(envelope.peers);
        seat?.onEvent({ type: 'status', server: 'online' });
        return seat?.onEvent({ type: 'peers', sockets: envelope.peers });
      case 'peer-joined':
      case 'peer-left':
        if (!seat?.sockets) return;
        seat.sockets[envelope.type === 'peer-joined' ? 'add' : 'delete'](envelope.peer);
        return seat.onEvent({ type: 'peers', sockets: [...seat.sockets] });
      case 'signal':
        return seat?.onEvent({ type: 'signal', from: envelope.from, payload: envelope.payload });
      case 'error': {
        const server = STATUS_OF_ERROR.get(envelope.code);
        if (!seat) this.refusal = server;
        if (!seat || !server) return;
        seat.sockets = undefined;
        return seat.onEvent({ type: 'status', server });
      }
      case 'pong':
    }
  }

  /** Also asks again for any seat that was refused, since a full room may have emptied. */
  private keepAlive(): void {
    if (!this.heard) return this.onLost();
    this.heard = false;
    this.send({ type: 'ping' });
    for (const [topic, seat] of this.seats) if (!seat.sockets) this.send({ type: 'join', topic });
    this.after(PING_INTERVAL_MS, () => this.keepAlive());
  }

  private onLost(): void {
    if (this.status !== 'online') this.address++;
    this.failures = performance.now() - this.welcomedAt > STABLE_MS ? 0 : this.failures + 1;
    const rounds = Math.floor(this.failures / this.access.servers.length);
    this.hangUp();
    this.status = this.refusal ?? (rounds > 0 ? 'unreachable' : 'connecting');
    for (const seat of this.seats.values()) {
      seat.sockets = undefined;
      seat.onEvent({ type: 'status', server: this.status });
    }
    // The jitter spreads out the clients of a server that has just restarted.
    this.after(Math.min(MAX_RETRY_MS, FIRST_RETRY_MS * 1.6 ** rounds) * (0.5 + Math.random() / 2), () =>
      this.connect(),
    );
  }

  private hangUp(): void {
    clearTimeout(this.timer);
    this.welcomedAt = Infinity;
    if (this.socket) this.socket.onopen = this.socket.onclose = this.socket.onmessage = null;
    this.socket?.close();
    this.socket = undefined;
  }

  private after(ms: number, action: () => void): void {
    clearTimeout(this.timer);
    this.timer = setTimeout(action, ms);
  }
}
