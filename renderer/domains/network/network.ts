import { BehaviorSubject, interval, share, Subject } from 'rxjs';
import { randomHex, type PeerId } from '../../../shared-kernel/ids';
import type { Conversation } from '../../../shared-kernel/records';
import type { Capability, PeerMessage } from '../../../shared-kernel/wire/peer-messages';
import { RoomKeys } from '../../../shared-kernel/wire/room-keys';
import type { IceServer } from '../../../shared-kernel/wire/signaling';
import type { Identity } from '../identity/identity';
import type { Log } from '../runtime/log';
import type { Timers } from '../runtime/timers';
import { ConnectionBudget } from './connection-budget';
import type { RoomStatus } from './connection-status';
import type { LinkRoom, PeerLink } from './peer-link';
import type { Connection, Realtime, ServerAccess } from './ports';
import { RemoteApps, RUN_LENGTH } from './remote-app';
import { RoomMesh, TICK_MS, type MeshContext } from './room-mesh';
import { PING_INTERVAL_MS, Trunk } from './trunk';

export interface NetworkOptions {
  identity: Identity;
  realtime: Realtime;
  capabilities: Capability[];
  timers: Timers;
  log?: Log;
  isBlocked(peerId: PeerId): boolean;
}

/** The other end of a code, who has no key and is in no room. */
export interface Guest {
  /** Stands for the room of its link. */
  transferId: string;
  capabilities: string[];
  iceServers: readonly IceServer[];
}

type LinkIndex = Map<string, readonly PeerLink[]>;

function update(index: LinkIndex, key: string, change: (links: readonly PeerLink[]) => readonly PeerLink[]): void {
  const links = change(index.get(key) ?? []);
  if (links.length > 0) index.set(key, links);
  else index.delete(key);
}

/**
 * The links of all rooms, and the rule for which of them belong to a conversation. `startFerry` owns it, for as long as
 * the app runs.
 */
export class Network {
  readonly links$ = new BehaviorSubject<readonly PeerLink[]>([]);
  /** Emits before the link's first message, and before it is in `links$`. */
  readonly linked$ = new Subject<PeerLink>();
  readonly statuses$ = new BehaviorSubject<ReadonlyMap<string, RoomStatus>>(new Map());
  private readonly meshes = new Map<string, RoomMesh>();
  private readonly meshesBySession = new Map<string, RoomMesh>();
  private readonly linksByRoom: LinkIndex = new Map();
  private readonly linksByPeer: LinkIndex = new Map();
  /** The start of each of our session ids, so that the same one of two apps offers in all the rooms that they share. */
  private readonly run = randomHex(RUN_LENGTH / 2);
  private readonly context: MeshContext;

  constructor(private readonly options: NetworkOptions) {
    const { identity, realtime, capabilities, timers, log } = options;
    this.context = {
      identity,
      realtime,
      capabilities,
      timers,
      budget: new ConnectionBudget(realtime, log),
      apps: new RemoteApps(timers),
      // Each is one timer, which runs only while something subscribes.
      ticks$: interval(TICK_MS, timers).pipe(share()),
      pings$: interval(PING_INTERVAL_MS, timers).pipe(share()),
      roomOf: (session) => this.meshesBySession.get(session),
      onLink: (link) => this.add(link),
    };
  }

  enter(secret: string, access: ServerAccess): void {
    const keys = new RoomKeys(secret);
    this.exit(keys.roomId);
    const mesh = new RoomMesh(this.context, keys, this.run + randomHex(16).slice(RUN_LENGTH), access);
    this.meshes.set(keys.roomId, mesh);
    this.meshesBySession.set(mesh.session, mesh);
    mesh.status$.subscribe({
      next: (status) => this.statuses$.next(new Map(this.statuses$.value).set(keys.roomId, status)),
      complete: () => this.statuses$.next(new Map([...this.statuses$.value].filter(([id]) => id !== keys.roomId))),
    });
  }

  exit(roomId: string): void {
    const mesh = this.meshes.get(roomId);
    if (!mesh) return;
    this.meshes.delete(roomId);
    this.meshesBySession.delete(mesh.session);
    mesh.close();
  }

  close(): void {
    for (const roomId of this.meshes.keys()) this.exit(roomId);
  }

  /** Makes a link of a connection that its owner has checked. Only `onLink` hears of it. */
  linkGuest(connection: Connection, guest: Guest, onLink: (link: PeerLink) => void): void {
    const { transferId: roomId, capabilities, iceServers } = guest;
    const { pings$, budget } = this.context;
    const trunk = new Trunk(connection, { peerId: randomHex(32), capabilities }, { pings$, roomOf: () => undefined });
    const room: LinkRoom = {
      roomId,
      openConnection: (role, handlers) => budget.forPipe({ roomId, role, iceServers, handlers }),
      iceServers: () => iceServers,
    };
    trunk.addFirstLink({ ...room, onLink: (_, link) => onLink(link) }, roomId);
  }

  /** Nothing of a conversation is sent to, or taken from, a link that does not belong to it. */
  belongs(link: PeerLink, conversation: Conversation): boolean {
    if (conversation.kind === 'room') return link.roomId === conversation.id;
    return link.peerId === conversation.peerId && !this.options.isBlocked(link.peerId);
  }

  /** A room has one for each running app. A direct conversation uses the newest of the links to that person. */
  linksOf(conversation: Conversation): PeerLink[] {
    if (conversation.kind === 'room') return [...(this.linksByRoom.get(conversation.id) ?? [])];
    const link = this.linksByPeer.get(conversation.peerId ?? '')?.at(-1);
    return link && this.belongs(link, conversation) ? [link] : [];
  }

  /** Also those of a direct conversation that are not in use. */
  everyLinkOf(conversation: Conversation): PeerLink[] {
    if (conversation.kind === 'room') return this.linksOf(conversation);
    return (this.linksByPeer.get(conversation.peerId ?? '') ?? []).filter((link) => this.belongs(link, conversation));
  }

  broadcast(conversation: Conversation, message: PeerMessage): void {
    for (const link of this.linksOf(conversation)) link.send(message);
  }

  private add(link: PeerLink): void {
    this.linked$.next(link);
    this.change(link, (links) => [...links, link]);
    link.closed$.subscribe(() => this.change(link, (links) => links.filter((other) => other !== link)));
  }

  private change({ roomId, peerId }: PeerLink, change: (links: readonly PeerLink[]) => readonly PeerLink[]): void {
    update(this.linksByRoom, roomId, change);
    update(this.linksByPeer, peerId, change);
    this.links$.next(change(this.links$.value));
  }
}
