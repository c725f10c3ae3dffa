import { Subject } from 'rxjs';
import { CLOSE_GRACE_MS, HIGH_WATER_BYTES, LOW_WATER_BYTES } from '../../../shared-kernel/dgdtp/limits';
import { KIB } from '../../../shared-kernel/limits';
import type { IceServer } from '../../../shared-kernel/wire/signaling';
import type { Channel } from '../../domains/code-transfer/ports';
import type { Fingerprints } from '../../domains/network/ports';
import { pathOf } from '../realtime/connection-path';
import type { FrameConnection } from './frame-connection';

const MAX_FRAME_BYTES = 256 * KIB;
/** Firefox and Chromium have always been able to exchange this much. */
const MIN_FRAME_BYTES = 16 * KIB;
/** How many grace periods a closing channel gets to send what it still holds. */
const MAX_GRACE_PERIODS = 8;
/** How long the answering end waits for the caller to speak first. */
const HOLD_MS = 2000;

/** Made for a connection that has just opened. One transfer owns it, until either end closes it. */
export class PeerJsChannel implements Channel {
  readonly frames$ = new Subject<Uint8Array>();
  readonly maxFrameBytes: number;
  readonly fingerprints: () => Fingerprints;
  private readonly pc: RTCPeerConnection;
  private readonly dataChannel: RTCDataChannel;
  private readonly ice: readonly IceServer[];
  private readonly waiting: (() => void)[] = [];
  private held?: Uint8Array<ArrayBuffer>[];

  constructor(
    private readonly connection: FrameConnection,
    role: 'caller' | 'answerer',
  ) {
    const fingerprints = connection.fingerprints();
    this.fingerprints = () => fingerprints;
    this.pc = connection.peerConnection;
    this.dataChannel = connection.dataChannel;
    this.ice = (connection.provider.options.config as { iceServers: IceServer[] }).iceServers;
    this.maxFrameBytes = Math.min(MAX_FRAME_BYTES, this.pc.sctp?.maxMessageSize ?? MIN_FRAME_BYTES);
    this.dataChannel.bufferedAmountLowThreshold = LOW_WATER_BYTES;
    this.dataChannel.onbufferedamountlow = () => this.wake();
    if (role === 'answerer') {
      // Chromium calls an incoming channel open a moment before it is, and silently drops what is sent meanwhile.
      this.held = [];
      connection.once('data', () => this.release());
      setTimeout(() => this.release(), HOLD_MS);
    }
    connection.on('data', (data) => data instanceof ArrayBuffer && this.frames$.next(new Uint8Array(data)));
    connection.on('close', () => {
      this.wake();
      // A failed send closes the connection there and then, in the middle of whatever was sending.
      queueMicrotask(() => this.frames$.complete());
    });
  }

  send(frame: Uint8Array<ArrayBuffer>): void {
    if (this.held) this.held.push(frame);
    else if (this.connection.open) void this.connection.send(frame);
  }

  async room(): Promise<void> {
    if (this.connection.open && this.dataChannel.bufferedAmount >= HIGH_WATER_BYTES) {
      await new Promise<void>((resolve) => this.waiting.push(resolve));
    }
  }

  iceServers(): readonly IceServer[] {
    return this.ice;
  }

  async health(): ReturnType<Channel['health']> {
    const connected = this.pc.iceConnectionState === 'connected' || this.pc.iceConnectionState === 'completed';
    return { ...(await pathOf(this.pc)), connected, bufferedBytes: this.dataChannel.bufferedAmount };
  }

  close(periodsLeft = MAX_GRACE_PERIODS): void {
    const isDraining = this.connection.open && (this.held || this.dataChannel.bufferedAmount > 0) && periodsLeft > 1;
    setTimeout(() => (isDraining ? this.close(periodsLeft - 1) : this.connection.close()), CLOSE_GRACE_MS);
  }

  private release(): void {
    const { held = [] } = this;
    this.held = undefined;
    for (const frame of held) this.send(frame);
  }

  private wake(): void {
    for (const resolve of this.waiting.splice(0)) resolve();
  }
}
