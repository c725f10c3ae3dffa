import { AsyncSubject, Subject } from 'rxjs';
import type { PeerId } from '../../../shared-kernel/ids';
import type { Capability, PeerMessage } from '../../../shared-kernel/wire/peer-messages';
import type { IceServer } from '../../../shared-kernel/wire/signaling';
import type { ChunkChannel, Connection, ConnectionHandlers } from './ports';
import type { Trunk } from './trunk';

export type OpenConnection = (role: 'offer' | 'answer', handlers: ConnectionHandlers) => Connection;

/** What a link needs from its room. */
export interface LinkRoom {
  roomId: string;
  /** Makes an extra pipe's connection, through the room's ICE servers. */
  openConnection: OpenConnection;
  iceServers(): readonly IceServer[];
}

/**
 * The way to a person who has proved both their key and that they are in one room. Its `Trunk` owns it, and it lasts
 * until either end leaves the room or the connection goes.
 */
export class PeerLink {
  readonly peerId: PeerId;
  readonly roomId: string;
  readonly openConnection: OpenConnection;
  readonly messages$ = new Subject<PeerMessage>();
  readonly closed$ = new AsyncSubject<void>();
  /** This link's share of the trunk's connection. */
  readonly connection: ChunkChannel & { chunks$: Subject<Uint8Array> };
  private open = true;

  constructor(
    readonly trunk: Trunk,
    private readonly number: number,
    private readonly room: LinkRoom,
  ) {
    this.peerId = trunk.peerId;
    this.roomId = room.roomId;
    this.openConnection = room.openConnection;
    this.connection = {
      chunks$: new Subject(),
      sendChunk: (frame) => (this.open ? trunk.sendChunk(number, frame) : Promise.resolve()),
      path: () => trunk.connection.path(),
    };
  }

  can(capability: Capability): boolean {
    return this.trunk.can(capability);
  }

  iceServers(): readonly IceServer[] {
    return this.room.iceServers();
  }

  send(message: PeerMessage): void {
    if (this.open) this.trunk.send(this.number, message);
  }

  close(): void {
    if (!this.open) return;
    this.open = false;
    this.trunk.release(this.number);
    this.connection.chunks$.complete();
    this.messages$.complete();
    this.closed$.next();
    this.closed$.complete();
  }
}
