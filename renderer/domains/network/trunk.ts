import { Subscription, type Observable } from 'rxjs';
import type { PeerId } from '../../../shared-kernel/ids';
import { parseJson } from '../../../shared-kernel/json';
import { peerMessageSchema } from '../../../shared-kernel/wire/peer-messages';
import type { Capability, Hello, PeerMessage } from '../../../shared-kernel/wire/peer-messages';
import type { RoomKeys } from '../../../shared-kernel/wire/room-keys';
import { TextJoiner, toTextFrames } from '../../../shared-kernel/wire/text-frames';
import {
  batchSchema,
  FIRST_LINK,
  labelChunk,
  labelledSchema,
  linkMessageSchema,
} from '../../../shared-kernel/wire/trunk-messages';
import { readChunkLabel, type LinkMessage, type LinkOpen } from '../../../shared-kernel/wire/trunk-messages';
import { MessageBatcher } from './message-batcher';
import { PeerLink, type LinkRoom } from './peer-link';
import type { Connection } from './ports';

export const PING_INTERVAL_MS = 2000;
// Silence is counted in pings rather than seconds, so that our own sleep is never blamed on the peer.
const SILENT_PINGS = 10;
const SILENT_PINGS_IN_DOUBT = 3;

interface LinkOwner extends LinkRoom {
  onLink(session: string, link: PeerLink): void;
}

/** A room, as a trunk that is to carry it sees it. */
export interface TrunkRoom extends LinkOwner {
  keys: RoomKeys;
  /** Ours in that room. */
  session: string;
  /** Whether it can take a link from this session of the peer's. */
  admits(session: string): boolean;
}

export interface TrunkContext {
  /** Emits every PING_INTERVAL_MS, for all trunks at once. */
  pings$: Observable<unknown>;
  /** The room in which this is our session. */
  roomOf(session: string): TrunkRoom | undefined;
}

/** A link that we have asked for. */
interface Request {
  room: TrunkRoom;
  to: string;
  pings: number;
  onFailure(why: 'refused' | 'closed'): void;
}

/**
 * One connection to a person who has proved their key. It carries the link of the room that it was made in, and of each
 * further room whose secret both ends prove that they know. It closes with its last link, or when the peer falls silent.
 */
export class Trunk {
  readonly peerId: PeerId;
  private readonly links = new Map<number, PeerLink>();
  private readonly requests = new Map<number, Request>();
  private readonly life = new Subscription();
  private readonly batcher = new MessageBatcher((message) => this.sendNow(message));
  private lastNumber = FIRST_LINK;
  private silentPings = 0;
  private pingsInDoubt = 0;

  constructor(
    readonly connection: Connection,
    private readonly hello: Pick<Hello, 'peerId' | 'capabilities'>,
    private readonly context: TrunkContext,
  ) {
    this.peerId = hello.peerId;
    const joiner = new TextJoiner();
    this.life.add(
      connection.text$.subscribe((frame) => {
        this.silentPings = 0;
        const text = joiner.push(frame);
        const labelled = text === undefined ? undefined : parseJson(labelledSchema, text);
        const batch = labelled?.type === 'batch' ? batchSchema.safeParse(labelled).data : undefined;
        for (const message of batch?.messages ?? [labelled]) if (message) this.onMessage(message.link, message);
      }),
    );
    this.life.add(
      connection.chunks$.subscribe((bytes) => {
        const { link, frame } = readChunkLabel(bytes);
        this.links.get(link)?.connection.chunks$.next(frame);
      }),
    );
    this.life.add(context.pings$.subscribe(() => this.ping()));
  }

  get isOpen(): boolean {
    return !this.life.closed;
  }

  get linkCount(): number {
    return this.links.size;
  }

  can(capability: Capability): boolean {
    return this.hello.capabilities.includes(capability);
  }

  /** Needs no further proof: this connection's offer and answer were sealed with that room's key. */
  addFirstLink(room: LinkOwner, session: string): void {
    this.add(FIRST_LINK, room, session);
  }

  /** Only the end that offered the connection asks, so the numbers can't clash. Gives the way to withdraw. */
  requestLink(room: TrunkRoom, to: string, onFailure: Request['onFailure']): () => void {
    const number = ++this.lastNumber;
    this.requests.set(number, { room, to, onFailure, pings: 0 });
    this.send(number, { type: 'link-open', from: room.session, to, proof: this.proof('ours', room, to) });
    return () => void (this.requests.has(number) && this.release(number));
  }

  send(link: number, message: PeerMessage | LinkMessage): void {
    const labelled = link === FIRST_LINK ? message : { ...message, link };
    if (this.can('batch')) this.batcher.send(labelled);
    else this.sendNow(labelled);
  }

  sendChunk(link: number, frame: Uint8Array<ArrayBuffer>): Promise<void> {
    return this.connection.sendChunk(labelChunk(link, frame));
  }

  /** For a link that has closed, or a request that is given up. */
  release(number: number): void {
    this.links.delete(number);
    this.requests.delete(number);
    this.send(number, { type: 'bye' });
    if (this.links.size + this.requests.size === 0) this.close();
  }

  /** Something suggests that the peer has gone, so for a while a shorter silence will settle it. */
  doubt(): void {
    this.pingsInDoubt = 2 * SILENT_PINGS_IN_DOUBT;
  }

  close(): void {
    if (!this.isOpen) return;
    this.life.unsubscribe();
    for (const number of this.requests.keys()) this.fail(number, 'closed');
    for (const link of this.links.values()) link.close();
    this.connection.close();
  }

  private sendNow(message: object): void {
    for (const frame of toTextFrames(JSON.stringify(message))) this.connection.sendText(frame);
  }

  private onMessage(number: number, value: unknown): void {
    const link = this.links.get(number);
    if (link) {
      const message = peerMessageSchema.safeParse(value).data;
      if (message?.type === 'bye') link.close();
      else if (message && message.type !== 'ping') link.messages$.next(message);
      return;
    }
    const message = linkMessageSchema.safeParse(value).data;
    const request = this.requests.get(number);
    if (!request) return message?.type === 'link-open' ? this.onRequest(number, message) : undefined;
    if (message?.type !== 'link-accept' || message.proof !== this.proof('theirs', request.room, request.to)) {
      return this.fail(number, 'refused');
    }
    this.requests.delete(number);
    this.add(number, request.room, request.to);
  }

  private onRequest(number: number, { from, to, proof }: LinkOpen): void {
    const room = this.context.roomOf(to);
    // A room that we are not in gets the very answer that a wrong proof does.
    if (!room?.admits(from) || proof !== this.proof('theirs', room, from)) return this.send(number, { type: 'bye' });
    this.send(number, { type: 'link-accept', proof: this.proof('ours', room, from) });
    this.add(number, room, from);
  }

  /** The prover's fingerprint comes first, so a proof can be neither reflected nor carried to another connection. */
  private proof(whose: 'ours' | 'theirs', { keys, session }: TrunkRoom, theirSession: string): string {
    const { local, remote } = this.connection.fingerprints();
    return keys.proveMembership(
      whose === 'ours' ? [local, remote, session, theirSession] : [remote, local, theirSession, session],
    );
  }

  private add(number: number, room: LinkOwner, session: string): void {
    if (!this.isOpen) return;
    const link = new PeerLink(this, number, room);
    this.links.set(number, link);
    room.onLink(session, link);
  }

  private fail(number: number, why: 'refused' | 'closed'): void {
    const request = this.requests.get(number);
    this.release(number);
    request?.onFailure(why);
  }

  private ping(): void {
    const patience = this.pingsInDoubt-- > 0 ? SILENT_PINGS_IN_DOUBT : SILENT_PINGS;
    if (++this.silentPings > patience) return this.close();
    this.send(FIRST_LINK, { type: 'ping' });
    for (const [number, request] of this.requests) if (++request.pings > SILENT_PINGS) this.fail(number, 'refused');
  }
}
