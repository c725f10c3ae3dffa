import { BehaviorSubject, interval, type Subscription } from 'rxjs';
import { randomHex } from '../../../shared-kernel/ids';
import { MAX_MEMBERS_ONLINE } from '../../../shared-kernel/limits';
import type { Capability, SealedSignal } from '../../../shared-kernel/wire/peer-messages';
import type { RoomKeys } from '../../../shared-kernel/wire/room-keys';
import type { Identity } from '../identity/identity';
import type { Timers } from '../runtime/timers';
import type { RoomStatus } from './connection-status';
import { attemptLink } from './link-attempt';
import type { PeerLink } from './peer-link';
import type { Connection, Realtime, ServerAccess, Topic, TopicEvent } from './ports';

const TICK_MS = 1000;
const MAX_RETRY_TICKS = 30;
/** A greeting can be lost on the way, so a socket that has not answered is greeted again this often. */
const GREET_EVERY_TICKS = 5;

/** One run of another member's app. It outlives its socket, as its link does. */
interface Remote {
  socket: string;
  link?: PeerLink;
  connection?: { id: string; rtc: Connection };
  failures: number;
  retryInTicks: number;
}

export interface MeshOptions {
  keys: RoomKeys;
  access: ServerAccess;
  identity: Identity;
  realtime: Realtime;
  capabilities: Capability[];
  timers: Timers;
  onLink(link: PeerLink): void;
}

/** Keeps one link to each member of a room who is online. Of any two, the one with the lower session id offers. */
export class RoomMesh {
  readonly status$ = new BehaviorSubject<RoomStatus>({ server: 'connecting', unreachablePeers: 0, hasTurn: false });
  private readonly session = randomHex(16);
  private readonly remotes = new Map<string, Remote>();
  private readonly topic: Topic;
  private readonly ticks: Subscription;
  private sockets = new Set<string>();

  constructor(private readonly options: MeshOptions) {
    this.topic = options.realtime.joinTopic(options.access, options.keys.topic, (event) => this.onTopicEvent(event));
    this.ticks = interval(TICK_MS, options.timers).subscribe((tick) => this.onTick(tick));
  }

  close(): void {
    this.ticks.unsubscribe();
    this.topic.leave();
    this.sockets.clear();
    for (const { link, connection } of this.remotes.values()) {
      link?.close();
      connection?.rtc.close();
    }
    this.status$.complete();
  }

  private onTopicEvent(event: TopicEvent): void {
    switch (event.type) {
      case 'status':
        if (event.server !== 'online') this.sockets = new Set();
        return this.report(event.server);
      case 'peers': {
        const before = this.sockets;
        this.sockets = new Set(event.sockets);
        for (const socket of this.sockets) if (!before.has(socket)) this.greet(socket, true);
        for (const { socket, link } of this.remotes.values())
          if (before.has(socket) && !this.sockets.has(socket)) link?.doubt();
        return this.report();
      }
      case 'signal': {
        const signal = this.options.keys.open(event.payload);
        if (signal && signal.session !== this.session) this.onSignal(event.from, signal);
      }
    }
  }

  private onSignal(socket: string, message: SealedSignal): void {
    const remote = this.remotes.get(message.session) ?? { socket, failures: 0, retryInTicks: 0 };
    if (!this.remotes.has(message.session) && this.remotes.size >= 2 * MAX_MEMBERS_ONLINE) return;
    this.remotes.set(message.session, remote);
    if (remote.socket !== socket) {
      // What was sent to its old socket is lost.
      if (remote.connection && remote.connection.rtc !== remote.link?.connection) remote.connection.rtc.close();
      Object.assign(remote, { socket, failures: 0, retryInTicks: 0 });
    }
    if (message.type === 'here') {
      if (message.reply) this.greet(socket, false);
      remote.link?.doubt();
      return this.offerIfDue(message.session, remote);
    }
    if (message.signal.type === 'offer' && message.connection !== remote.connection?.id) {
      if (message.session > this.session) return;
      this.attempt(remote, 'answer', message.connection);
    }
    if (message.connection === remote.connection?.id) remote.connection.rtc.acceptSignal(message.signal);
  }

  private onTick(tick: number): void {
    const unanswered = new Set(this.sockets);
    for (const [session, remote] of this.remotes) {
      remote.retryInTicks--;
      if (remote.connection || remote.link) unanswered.delete(remote.socket);
      else if (this.sockets.has(remote.socket)) this.offerIfDue(session, remote);
      else this.remotes.delete(session);
    }
    if (tick % GREET_EVERY_TICKS === 0) for (const socket of unanswered) this.greet(socket, true);
  }

  private offerIfDue(session: string, remote: Remote): void {
    const due = !remote.link && !remote.connection && remote.retryInTicks <= 0;
    if (due && this.session < session) this.attempt(remote, 'offer', randomHex(16));
  }

  private attempt(remote: Remote, role: 'offer' | 'answer', id: string): void {
    const { keys, identity, capabilities, realtime, timers } = this.options;
    // A link stands until its successor is proved, so that a replayed offer can't end it.
    if (remote.connection && remote.connection.rtc !== remote.link?.connection) remote.connection.rtc.close();
    const rtc = attemptLink({
      role,
      roomId: keys.roomId,
      identity,
      capabilities,
      timers,
      openConnection: (side, handlers) => realtime.connect(side, this.topic.iceServers(), handlers),
      onSignal: (signal) => this.send(remote.socket, { type: 'rtc', session: this.session, connection: id, signal }),
      onEnd: (link) => {
        if (link) this.adopt(remote, link);
        else {
          remote.connection = undefined;
          remote.retryInTicks = Math.min(MAX_RETRY_TICKS, 2 ** remote.failures++);
        }
        this.report();
      },
    });
    remote.connection = { id, rtc };
  }

  private adopt(remote: Remote, link: PeerLink): void {
    for (const other of this.remotes.values()) {
      if (other === remote || other.link?.peerId === link.peerId) other.link?.close();
    }
    Object.assign(remote, { link, failures: 0, retryInTicks: 0 });
    link.closed$.subscribe(() => {
      remote.link = undefined;
      if (remote.connection?.rtc === link.connection) remote.connection = undefined;
    });
    this.options.onLink(link);
  }

  private greet(socket: string, reply: boolean): void {
    this.send(socket, { type: 'here', session: this.session, reply });
  }

  private send(socket: string, signal: SealedSignal): void {
    this.topic.send(socket, this.options.keys.seal(signal));
  }

  private report(server = this.status$.value.server): void {
    const unreachablePeers = [...this.remotes.values()].filter(
      ({ socket, link, failures }) => !link && failures > 0 && this.sockets.has(socket),
    ).length;
    const hasTurn = this.topic.iceServers().some(({ urls }) => urls.some((url) => url.startsWith('turn')));
    const status = { server, unreachablePeers, hasTurn };
    if (JSON.stringify(status) !== JSON.stringify(this.status$.value)) this.status$.next(status);
  }
}
