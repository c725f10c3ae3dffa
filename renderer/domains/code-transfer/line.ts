import { interval, startWith, Subscription, exhaustMap } from 'rxjs';
import { Frames } from '../../../shared-kernel/dgdtp/frames';
import { problemOf } from '../../../shared-kernel/errors/ferry-error';
import type { Problem } from '../../../shared-kernel/errors/problem';
import { HEALTH_CHECK_MS, HEARTBEAT_MS, LOW_WATER_BYTES } from '../../../shared-kernel/dgdtp/limits';
import type { Message } from '../../../shared-kernel/dgdtp/messages';
import type { Fingerprints } from '../../../shared-kernel/dgdtp/pairing';
import type { IceServer } from '../../../shared-kernel/wire/signaling';
import type { PeerLink } from '../network/peer-link';
import type { Connection } from '../network/ports';
import type { Timers } from '../runtime/timers';
import type { CodeTransferView, Health } from './code-transfer-view';
import type { Role } from './ending';
import { Tunnel, type FileIds } from './link/tunnel';
import type { Channel } from './ports';

export type LineEvent =
  { type: 'message'; message: Message } | { type: 'malformed'; why: Problem } | { type: 'closed' };

type OpenLink = (connection: Connection, iceServers: readonly IceServer[], onLink: (link: PeerLink) => void) => void;

/** While files move, each end hears from the other at least once in a heartbeat. */
function healthOf(connected: boolean, bufferedBytes: number, silentMs: number): Health {
  if (!connected || silentMs > HEARTBEAT_MS + HEALTH_CHECK_MS) return 'unstable';
  return bufferedBytes > LOW_WATER_BYTES && silentMs > HEALTH_CHECK_MS ? 'slow' : 'good';
}

/** A channel that speaks in DGDTP's messages, and keeps an eye on its own health. */
export class Line {
  quality: Pick<CodeTransferView, 'route' | 'health'> = {};
  private readonly frames: Frames;
  private readonly watching = new Subscription();
  private heardAt: number;
  private tunnel?: Tunnel;

  constructor(
    private readonly channel: Channel,
    private readonly timers: Timers,
    private readonly onEvent: (event: LineEvent) => void,
  ) {
    this.frames = new Frames(channel.maxFrameBytes);
    this.heardAt = timers.elapsed();
  }

  /** Starts the events. They stop at `close`, which must follow `closed` too. */
  listen(): void {
    const { channel, watching } = this;
    if (watching.closed) return;
    const checks$ = interval(HEALTH_CHECK_MS, this.timers).pipe(
      startWith(0),
      exhaustMap(() => channel.health()),
    );
    watching.add(
      checks$.subscribe(({ connected, bufferedBytes, relayed }) => {
        const health = healthOf(connected, bufferedBytes, this.timers.elapsed() - this.heardAt);
        this.quality = { route: relayed ? 'turn' : 'webrtc', health };
      }),
    );
    watching.add(
      channel.frames$.subscribe({
        next: (frame) => this.read(frame),
        complete: () => this.onEvent({ type: 'closed' }),
      }),
    );
  }

  /** From now on it also carries a link, unless it does already. The two close together. */
  carry(ids: FileIds, open: OpenLink): void {
    const { channel, watching } = this;
    if (this.tunnel) return;
    const onClose = (): void => void (watching.closed || this.onEvent({ type: 'closed' }));
    this.tunnel = new Tunnel(channel, ids, { send: (message) => this.send(message), onClose });
    open(this.tunnel, channel.iceServers(), (link) => watching.add(() => link.close()));
  }

  fingerprints(me: Role): Fingerprints {
    const { local, remote } = this.channel.fingerprints();
    return me === 'sender' ? { sender: local, receiver: remote } : { sender: remote, receiver: local };
  }

  send(message: Message): void {
    for (const frame of this.frames.encode(message)) this.channel.send(frame);
  }

  room(): Promise<void> {
    return this.channel.room();
  }

  close(): void {
    this.watching.unsubscribe();
    this.channel.close();
  }

  private read(frame: Uint8Array): void {
    this.heardAt = this.timers.elapsed();
    let message: Message | undefined;
    try {
      message = this.frames.decode(frame);
    } catch (error) {
      return this.onEvent({ type: 'malformed', why: problemOf(error) });
    }
    if (this.tunnel && (message?.t === 'ferry_link' || message?.t === 'data')) this.tunnel.hear(message);
    else if (message) this.onEvent({ type: 'message', message });
  }
}
