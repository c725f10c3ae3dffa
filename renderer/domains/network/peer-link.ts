import { AsyncSubject, interval, Subject, takeUntil } from 'rxjs';
import type { PeerId } from '../../../shared-kernel/ids';
import { parseJson } from '../../../shared-kernel/json';
import {
  peerMessageSchema,
  type Capability,
  type Hello,
  type PeerMessage,
} from '../../../shared-kernel/wire/peer-messages';
import { TextJoiner, toTextFrames } from '../../../shared-kernel/wire/text-frames';
import type { Timers } from '../runtime/timers';
import type { Connection, ConnectionHandlers } from './ports';

const PING_INTERVAL_MS = 2000;
// Silence is counted in pings rather than seconds, so that our own sleep is never blamed on the peer.
const SILENT_PINGS = 10;
const SILENT_PINGS_IN_DOUBT = 3;

export type OpenConnection = (role: 'offer' | 'answer', handlers: ConnectionHandlers) => Connection;

/** A connection to a person who has proved both their key and that they are in the room. */
export class PeerLink {
  readonly peerId: PeerId;
  readonly messages$ = new Subject<PeerMessage>();
  readonly closed$ = new AsyncSubject<void>();
  private silentPings = 0;
  private pingsInDoubt = 0;
  private open = true;

  constructor(
    readonly roomId: string,
    private readonly hello: Hello,
    readonly connection: Connection,
    /** Makes a further connection through the same ICE servers. */
    readonly openConnection: OpenConnection,
    timers: Timers,
  ) {
    this.peerId = hello.peerId;
    const joiner = new TextJoiner();
    connection.text$.pipe(takeUntil(this.closed$)).subscribe((frame) => {
      this.silentPings = 0;
      const text = joiner.push(frame);
      const message = text === undefined ? undefined : parseJson(peerMessageSchema, text);
      if (message?.type === 'bye') this.close();
      else if (message) this.messages$.next(message);
    });
    interval(PING_INTERVAL_MS, timers)
      .pipe(takeUntil(this.closed$))
      .subscribe(() => this.ping());
  }

  can(capability: Capability): boolean {
    return this.hello.capabilities.includes(capability);
  }

  send(message: PeerMessage): void {
    if (this.open) for (const frame of toTextFrames(JSON.stringify(message))) this.connection.sendText(frame);
  }

  /** Something suggests that the peer has gone, so for a while a shorter silence will settle it. */
  doubt(): void {
    this.pingsInDoubt = 2 * SILENT_PINGS_IN_DOUBT;
  }

  close(): void {
    if (!this.open) return;
    this.open = false;
    this.connection.sendText(toTextFrames(JSON.stringify({ type: 'bye' })).join(''));
    this.connection.close();
    this.messages$.complete();
    this.closed$.next();
    this.closed$.complete();
  }

  private ping(): void {
    const patience = this.pingsInDoubt-- > 0 ? SILENT_PINGS_IN_DOUBT : SILENT_PINGS;
    if (++this.silentPings > patience) this.close();
    else this.send({ type: 'ping' });
  }
}
