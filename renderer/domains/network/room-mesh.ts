import { BehaviorSubject, type Observable, type Subscription } from 'rxjs';
import { MAX_MEMBERS_ONLINE } from '../../../shared-kernel/limits';
import type { SealedSignal } from '../../../shared-kernel/wire/peer-messages';
import type { RoomKeys } from '../../../shared-kernel/wire/room-keys';
import type { IceServer } from '../../../shared-kernel/wire/signaling';
import type { Obstacle, RoomStatus } from './connection-status';
import type { OpenConnection, PeerLink } from './peer-link';
import type { Realtime, ServerAccess, Topic, TopicEvent } from './ports';
import { RemoteSeat, type SeatContext, type SeatRoom } from './remote-seat';

export const TICK_MS = 1000;
/** A greeting can be lost on the way, so a socket that has not answered is greeted again this often. */
const GREET_EVERY_TICKS = 5;
const MAX_SEATS = 2 * MAX_MEMBERS_ONLINE;

export interface MeshContext extends SeatContext {
  realtime: Pick<Realtime, 'joinTopic'>;
  /** Emits every TICK_MS, for all rooms at once. */
  ticks$: Observable<unknown>;
  onLink(link: PeerLink): void;
}

/** Keeps one link to each member of a room who is online. `Network` owns it, from entering the room until leaving. */
export class RoomMesh implements SeatRoom {
  readonly status$ = new BehaviorSubject<RoomStatus>({
    server: 'connecting',
    unreachablePeers: 0,
    peersOverOurLimit: 0,
    peersOverTheirLimit: 0,
    hasTurn: false,
  });
  readonly roomId: string;
  /** By session. */
  private readonly seats = new Map<string, RemoteSeat>();
  private readonly topic: Topic;
  private sockets = new Set<string>();
  /** Only while someone has no link. */
  private ticking: Subscription | undefined;
  private ticks = 0;
  private closed = false;

  constructor(
    private readonly context: MeshContext,
    readonly keys: RoomKeys,
    readonly session: string,
    access: ServerAccess,
  ) {
    this.roomId = keys.roomId;
    this.topic = context.realtime.joinTopic(access, keys.topic, (event) => this.onTopicEvent(event));
  }

  readonly openConnection: OpenConnection = (role, handlers) =>
    this.context.budget.forPipe({ roomId: this.roomId, role, iceServers: this.iceServers(), handlers });

  close(): void {
    this.closed = true;
    this.ticking?.unsubscribe();
    this.topic.leave();
    this.sockets.clear();
    for (const seat of this.seats.values()) seat.close();
    this.status$.complete();
  }

  iceServers(): readonly IceServer[] {
    return this.topic.iceServers();
  }

  sees(socket: string): boolean {
    return this.sockets.has(socket);
  }

  send(socket: string, signal: SealedSignal): void {
    this.topic.send(socket, this.keys.seal(signal));
  }

  greet(socket: string, reply: boolean): void {
    const { capabilities, identity } = this.context;
    const peerId = capabilities.includes('shared-connection') ? identity.id : undefined;
    this.send(socket, { type: 'here', session: this.session, reply, peerId });
  }

  admits(session: string): boolean {
    return session !== this.session && (this.seats.has(session) || this.seats.size < MAX_SEATS);
  }

  onLink(session: string, link: PeerLink): void {
    const seat = this.seatOf(session);
    for (const other of this.seats.values()) {
      if (other !== seat && other.link?.peerId !== link.peerId) continue;
      // A second session under one key is a restart, unless the first is still online: a copy of the profile.
      if (other === seat || !this.sees(other.socket)) other.link?.close();
      else other.link?.trunk.doubt();
    }
    seat.adopt(link);
    this.context.onLink(link);
    this.onChange();
  }

  onChange(server = this.status$.value.server): void {
    if (this.closed) return;
    const seats = [...this.seats.values()];
    if (seats.every(({ link }) => link) && this.silentSockets().length === 0) {
      this.ticking?.unsubscribe();
      this.ticking = undefined;
    } else this.ticking ??= this.context.ticks$.subscribe(() => this.onTick());

    const count = (obstacle: Obstacle): number => seats.filter((seat) => seat.obstacle === obstacle).length;
    const status: RoomStatus = {
      server,
      unreachablePeers: count('unreachable'),
      peersOverOurLimit: count('our-limit'),
      peersOverTheirLimit: count('their-limit'),
      hasTurn: this.iceServers().some(({ urls }) => urls.some((url) => url.startsWith('turn'))),
    };
    if (JSON.stringify(status) !== JSON.stringify(this.status$.value)) this.status$.next(status);
  }

  private onTopicEvent(event: TopicEvent): void {
    switch (event.type) {
      case 'status':
        if (event.server !== 'online') this.sockets = new Set();
        return this.onChange(event.server);
      case 'peers': {
        const before = this.sockets;
        this.sockets = new Set(event.sockets);
        for (const socket of this.sockets) if (!before.has(socket)) this.greet(socket, true);
        for (const { socket, link } of this.seats.values())
          if (before.has(socket) && !this.sees(socket)) link?.trunk.doubt();
        return this.onChange();
      }
      case 'signal': {
        const signal = this.keys.open(event.payload);
        if (signal && this.admits(signal.session)) this.onSignal(event.from, signal);
      }
    }
  }

  private onSignal(socket: string, message: SealedSignal): void {
    const seat = this.seatOf(message.session);
    if (message.type === 'here') {
      if (message.reply) this.greet(socket, false);
      // A socket has one session in a room, so any other was from before its app entered the room again.
      this.dropSeats((other) => other !== seat && other.socket === socket);
    }
    seat.onSignal(socket, message);
    this.onChange();
  }

  private onTick(): void {
    this.dropSeats((seat) => !seat.isConnecting && !this.sees(seat.socket));
    for (const seat of this.seats.values()) seat.connectIfDue();
    if (++this.ticks % GREET_EVERY_TICKS === 0) for (const socket of this.silentSockets()) this.greet(socket, true);
    this.onChange();
  }

  /** Those from which nothing has come. */
  private silentSockets(): string[] {
    const heard = new Set([...this.seats.values()].map(({ socket }) => socket));
    return [...this.sockets].filter((socket) => !heard.has(socket));
  }

  private seatOf(session: string): RemoteSeat {
    const seat = this.seats.get(session) ?? new RemoteSeat(this.context, this, session);
    this.seats.set(session, seat);
    return seat;
  }

  /** A seat with a link is never dropped: a link outlives its socket. */
  private dropSeats(isStale: (seat: RemoteSeat) => boolean): void {
    for (const [session, seat] of this.seats) {
      if (seat.link || !isStale(seat)) continue;
      this.seats.delete(session);
      seat.close();
    }
  }
}
