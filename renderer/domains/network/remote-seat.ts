import { randomHex, type PeerId } from '../../../shared-kernel/ids';
import type { RtcSignal, SealedSignal } from '../../../shared-kernel/wire/peer-messages';
import type { Obstacle } from './connection-status';
import type { PeerLink } from './peer-link';
import type { Connection } from './ports';
import { RemoteApp, type RemoteApps, type Seat } from './remote-app';
import type { Trunk, TrunkRoom } from './trunk';
import { attemptTrunk, type AttemptContext } from './trunk-attempt';

export interface SeatContext extends AttemptContext {
  apps: RemoteApps;
}

/** A room, as its seats see it. */
export interface SeatRoom extends TrunkRoom {
  /** Whether the server sees this socket now. */
  sees(socket: string): boolean;
  send(socket: string, signal: SealedSignal): void;
  greet(socket: string, reply: boolean): void;
  onChange(): void;
}

/**
 * One session of another member's app in one room, and our link to it. Of any two, the one with the lower session id
 * asks for the link. `RoomMesh` owns it, until it has neither a socket nor a link.
 */
export class RemoteSeat implements Seat {
  link: PeerLink | undefined;
  /** Empty if the link came over a shared connection before its greeting did. */
  socket = '';
  private app: RemoteApp;
  private isNamed = false;
  /** It runs a copy of this profile. A link to one's own key is refused, so none is tried, and none is missed. */
  private isOwnCopy = false;
  /** The last connection that was made in this room. Candidates still come for it once it is proved. */
  private connection: { id: string; rtc: Connection; proved: boolean } | undefined;
  private withdrawRequest: (() => void) | undefined;

  constructor(
    private readonly context: SeatContext,
    private readonly room: SeatRoom,
    private readonly session: string,
  ) {
    this.app = new RemoteApp(context.timers);
    this.app.add(this);
  }

  get roomId(): string {
    return this.room.roomId;
  }

  get isConnecting(): boolean {
    return this.connection?.proved === false || this.withdrawRequest !== undefined;
  }

  get wantsLink(): boolean {
    return (
      !this.link &&
      !this.isConnecting &&
      !this.isOwnCopy &&
      this.room.session < this.session &&
      this.room.sees(this.socket)
    );
  }

  get obstacle(): Obstacle | undefined {
    return !this.link && !this.isOwnCopy && this.room.sees(this.socket) ? this.app.obstacle : undefined;
  }

  onSignal(socket: string, message: SealedSignal): void {
    if (this.socket !== socket && this.socket !== '') {
      // What was sent to its old socket is lost.
      this.abandonAttempt();
      this.app.forgive();
    }
    this.socket = socket;
    if (message.type === 'here') return this.onGreeting(message.peerId);
    if (message.type === 'rtc') return this.onRtc(message.connection, message.signal);
    if (this.link) return;
    this.abandonAttempt();
    this.app.failed('their-limit');
  }

  connectIfDue(): void {
    if (this.wantsLink) this.app.connect();
  }

  offer(): void {
    this.attempt('offer', randomHex(16));
  }

  linkOn(trunk: Trunk): void {
    this.withdrawRequest = trunk.requestLink(this.room, this.session, (why) => {
      this.withdrawRequest = undefined;
      // Whoever is in this room is not that app after all, and gets a connection of its own.
      if (why === 'refused') this.moveTo(new RemoteApp(this.context.timers));
    });
  }

  adopt(link: PeerLink): void {
    this.withdrawRequest?.();
    this.withdrawRequest = undefined;
    this.link = link;
    this.app.obstacle = undefined;
    link.closed$.subscribe(() => {
      this.link = undefined;
      if (this.connection?.rtc === link.trunk.connection) this.connection = undefined;
      this.app.lostLink();
      this.room.onChange();
    });
  }

  close(): void {
    this.app.remove(this);
    this.withdrawRequest?.();
    this.abandonAttempt();
    this.link?.close();
  }

  private onGreeting(claimedId: PeerId | undefined): void {
    this.isOwnCopy = claimedId === this.context.identity.id;
    if (claimedId && !this.isNamed && this.context.capabilities.includes('shared-connection')) {
      this.isNamed = true;
      this.moveTo(this.context.apps.of(claimedId, this.session));
    }
    this.link?.trunk.doubt();
    this.connectIfDue();
  }

  private onRtc(id: string, signal: RtcSignal): void {
    if (signal.type === 'offer' && id !== this.connection?.id && this.session < this.room.session) {
      this.attempt('answer', id);
    }
    if (id === this.connection?.id) this.connection.rtc.acceptSignal(signal);
  }

  /** A link stands until its successor is proved, so that a replayed offer can't end it. */
  private attempt(role: 'offer' | 'answer', id: string): void {
    const { room } = this;
    this.abandonAttempt();
    const rtc = attemptTrunk(this.context, {
      role,
      roomId: room.roomId,
      iceServers: room.iceServers(),
      onSignal: (signal) => room.send(this.socket, { type: 'rtc', session: room.session, connection: id, signal }),
      onTrunk: (trunk) => {
        if (this.connection) this.connection.proved = true;
        trunk.addFirstLink(room, this.session);
        this.app.connected(trunk);
      },
      onFailure: (evicted) => {
        if (this.connection?.id !== id) return;
        this.connection = undefined;
        this.fail(evicted ? 'our-limit' : 'unreachable');
      },
    });
    if (rtc) this.connection = { id, rtc, proved: false };
    else this.fail('our-limit');
  }

  private fail(obstacle: Obstacle): void {
    const { room, socket, app } = this;
    if (this.link) return;
    // Each offer that we can't take is answered. A peer that waits for our offer is told once.
    if (obstacle === 'our-limit' && (app.obstacle !== obstacle || this.session < room.session)) {
      room.send(socket, { type: 'full', session: room.session });
    }
    // It may have entered the room again under another session, and its greeting may have been lost.
    if (obstacle === 'unreachable') room.greet(socket, true);
    app.failed(obstacle);
    room.onChange();
  }

  private abandonAttempt(): void {
    const { connection } = this;
    if (connection?.proved !== false) return;
    this.connection = undefined;
    connection.rtc.close();
  }

  private moveTo(app: RemoteApp): void {
    this.app.remove(this);
    this.app = app;
    app.add(this);
  }
}
