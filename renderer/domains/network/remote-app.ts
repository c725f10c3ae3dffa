import type { PeerId } from '../../../shared-kernel/ids';
import type { Timers } from '../runtime/timers';
import type { Obstacle } from './connection-status';
import type { Trunk } from './trunk';

const FIRST_RETRY_MS = 1000;
const MAX_RETRY_MS = 30_000;
/** A trunk must last this long to reset the back-off, or a peer that drops us at once would be hammered. */
const STABLE_MS = 5000;
/** A session id starts with this many characters that are the same in all rooms, for one run of an app. */
export const RUN_LENGTH = 16;

/** An app's place in one room, as the app sees it. */
export interface Seat {
  readonly roomId: string;
  /** It has no link, none is on its way, and it is for this end to ask. */
  readonly wantsLink: boolean;
  readonly isConnecting: boolean;
  offer(): void;
  linkOn(trunk: Trunk): void;
}

/**
 * One run of another person's app. It decides when, and through which room, to connect to it, so that all the rooms
 * that we share wait for one connection. It lasts for as long as it has a seat in any of them.
 */
export class RemoteApp {
  /** Why the last attempt came to nothing. */
  obstacle: Obstacle | undefined;
  /** In the order of their turns. */
  private readonly seats = new Set<Seat>();
  private offering: Seat | undefined;
  private trunk: Trunk | undefined;
  private connectedAt: number | undefined;
  private failures = 0;
  private retryAt = 0;

  constructor(
    private readonly timers: Timers,
    /** Who it says that it is. Without this its connection is not shared, as with version 1. */
    readonly claimedId?: PeerId,
    private readonly onGone?: () => void,
  ) {}

  add(seat: Seat): void {
    this.seats.add(seat);
  }

  remove(seat: Seat): void {
    if (this.seats.delete(seat) && this.seats.size === 0) this.onGone?.();
  }

  /** Gets a link for each seat that wants one, or takes the next step towards that. */
  connect(): void {
    const { trunk } = this;
    if (trunk?.isOpen) {
      for (const seat of [...this.seats]) if (seat.wantsLink && trunk.isOpen) seat.linkOn(trunk);
      return;
    }
    if (this.offering?.isConnecting || this.timers.elapsed() < this.retryAt) return;
    const seats = [...this.seats];
    const next = (this.offering = seats.find((seat) => seat.wantsLink));
    // Rooms take turns: another may have a TURN server that works, and a false claim in one must not hold up the rest.
    for (const seat of seats) if (seat.roomId === next?.roomId && this.seats.delete(seat)) this.seats.add(seat);
    next?.offer();
  }

  connected(trunk: Trunk): void {
    this.obstacle = undefined;
    this.connectedAt = this.timers.elapsed();
    // Anyone can claim an id, and must not learn by it which other rooms we share with its owner.
    if (trunk.peerId !== this.claimedId || !trunk.can('shared-connection')) return;
    this.trunk = trunk;
    this.connect();
  }

  lostLink(): void {
    if (this.trunk?.isOpen || this.connectedAt === undefined) return;
    if (this.timers.elapsed() - this.connectedAt >= STABLE_MS) this.forgive();
    else this.backOff();
    this.connectedAt = undefined;
  }

  failed(obstacle: Obstacle): void {
    this.obstacle = obstacle;
    this.backOff();
  }

  /** Ends the back-off, as when it has reached the server anew. */
  forgive(): void {
    this.obstacle = undefined;
    this.failures = this.retryAt = 0;
  }

  private backOff(): void {
    this.retryAt = this.timers.elapsed() + Math.min(MAX_RETRY_MS, FIRST_RETRY_MS * 2 ** this.failures++);
  }
}

/** The apps that have named themselves, in any room. `Network` owns it. */
export class RemoteApps {
  private readonly apps = new Map<string, RemoteApp>();

  constructor(private readonly timers: Timers) {}

  of(claimedId: PeerId, session: string): RemoteApp {
    const key = claimedId + session.slice(0, RUN_LENGTH);
    const app = this.apps.get(key) ?? new RemoteApp(this.timers, claimedId, () => this.apps.delete(key));
    this.apps.set(key, app);
    return app;
  }
}
