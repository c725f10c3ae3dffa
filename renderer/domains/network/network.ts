import { BehaviorSubject, Subject } from 'rxjs';
import type { PeerId } from '../../../shared-kernel/ids';
import type { Capability, PeerMessage } from '../../../shared-kernel/wire/peer-messages';
import type { Conversation } from '../../../shared-kernel/records';
import { RoomKeys } from '../../../shared-kernel/wire/room-keys';
import type { Identity } from '../identity/identity';
import type { Timers } from '../runtime/timers';
import type { RoomStatus } from './connection-status';
import type { PeerLink } from './peer-link';
import type { Realtime, ServerAccess } from './ports';
import { RoomMesh } from './room-mesh';

export interface NetworkOptions {
  identity: Identity;
  realtime: Realtime;
  capabilities: Capability[];
  timers: Timers;
  isBlocked(peerId: PeerId): boolean;
}

/** The links of all rooms, and the rule for which of them belong to a conversation. */
export class Network {
  readonly links$ = new BehaviorSubject<readonly PeerLink[]>([]);
  /** Emits before the link's first message, and before it is in `links$`. */
  readonly linked$ = new Subject<PeerLink>();
  readonly statuses$ = new BehaviorSubject<ReadonlyMap<string, RoomStatus>>(new Map());
  private readonly meshes = new Map<string, RoomMesh>();

  constructor(private readonly options: NetworkOptions) {}

  enter(secret: string, access: ServerAccess): void {
    const keys = new RoomKeys(secret);
    this.exit(keys.roomId);
    const { identity, realtime, capabilities, timers } = this.options;
    const mesh = new RoomMesh({
      keys,
      access,
      identity,
      realtime,
      capabilities,
      timers,
      onLink: (link) => this.add(link),
    });
    this.meshes.set(keys.roomId, mesh);
    mesh.status$.subscribe({
      next: (status) => this.statuses$.next(new Map(this.statuses$.value).set(keys.roomId, status)),
      complete: () => this.statuses$.next(new Map([...this.statuses$.value].filter(([id]) => id !== keys.roomId))),
    });
  }

  exit(roomId: string): void {
    this.meshes.get(roomId)?.close();
    this.meshes.delete(roomId);
  }

  close(): void {
    for (const roomId of this.meshes.keys()) this.exit(roomId);
  }

  /** Nothing of a conversation is sent to, or taken from, a link that does not belong to it. */
  belongs(link: PeerLink, conversation: Conversation): boolean {
    if (conversation.kind === 'room') return link.roomId === conversation.id;
    return link.peerId === conversation.peerId && !this.options.isBlocked(link.peerId);
  }

  /** One for each person, though two people who share several rooms have a link in each. */
  linksOf(conversation: Conversation): PeerLink[] {
    const links = this.links$.value.filter((link) => this.belongs(link, conversation));
    return conversation.kind === 'room' ? links : links.slice(0, 1);
  }

  broadcast(conversation: Conversation, message: PeerMessage): void {
    for (const link of this.linksOf(conversation)) link.send(message);
  }

  private add(link: PeerLink): void {
    this.linked$.next(link);
    this.links$.next([...this.links$.value, link]);
    link.closed$.subscribe(() => this.links$.next(this.links$.value.filter((other) => other !== link)));
  }
}
