import { Subject } from 'rxjs';
import SimplePeer from 'simple-peer';
import { CHANNEL_HIGH_WATER_BYTES, CHANNEL_LOW_WATER_BYTES, MIB } from '../../../shared-kernel/limits';
import { rtcSignalSchema, type RtcSignal } from '../../../shared-kernel/wire/peer-messages';
import type { IceServer } from '../../../shared-kernel/wire/signaling';
import type { Connection, ConnectionHandlers, ConnectionPath, Fingerprints } from '../../domains/network/ports';
import { pathOf } from './connection-path';
import { PinnedCertificates } from './pinned-certificates';

/** A peer that leaves this much text unread is dropped rather than buffered for. */
const MAX_UNSENT_TEXT = 64 * MIB;
const CHANNEL_IDS = { own: 0, text: 1, chunks: 2 };

/** A WebRTC implementation: a page's own, or a library's. */
export type WebRtc = Pick<typeof globalThis, 'RTCPeerConnection' | 'RTCSessionDescription' | 'RTCIceCandidate'>;

/**
 * The one place that knows simple-peer. It does the negotiation; the data goes over channels of our own, because
 * its stream has no back-pressure in either direction. Whoever asked for it owns it, until either end closes it.
 */
export class RtcConnection implements Connection {
  readonly text$ = new Subject<string>();
  readonly chunks$ = new Subject<Uint8Array>();
  private readonly peer: SimplePeer.Instance;
  private readonly pc: RTCPeerConnection;
  private readonly pinned: PinnedCertificates;
  private readonly text: RTCDataChannel;
  private readonly chunks: RTCDataChannel;
  private readonly unsentText: string[] = [];
  private unsentLength = 0;
  private waitingToSend: (() => void)[] = [];
  private closed = false;

  constructor(
    webRtc: WebRtc,
    role: 'offer' | 'answer',
    iceServers: readonly IceServer[],
    private readonly handlers: ConnectionHandlers,
  ) {
    this.pinned = new PinnedCertificates(role === 'offer' ? 'answer' : 'offer');
    this.peer = new SimplePeer({
      wrtc: webRtc,
      initiator: role === 'offer',
      // Without a list, even an empty one, simple-peer would contact public STUN servers.
      config: { iceServers: [...iceServers] },
      channelConfig: { negotiated: true, id: CHANNEL_IDS.own },
    });
    this.peer.on('error', () => this.close());
    const own = this.peer as unknown as { _pc?: RTCPeerConnection; _channel: RTCDataChannel };
    if (!own._pc) {
      this.closed = true;
      throw new Error('WebRTC refused to make a connection.');
    }
    this.pc = own._pc;
    // It would keep all that a peer sent here, for a reader who never comes.
    own._channel.onmessage = null;
    this.text = this.channel('chat', CHANNEL_IDS.text);
    this.chunks = this.channel('files', CHANNEL_IDS.chunks);

    this.text.onmessage = ({ data }) => typeof data === 'string' && this.text$.next(data);
    this.text.onbufferedamountlow = () => this.flushText();
    this.text.onopen = () => {
      this.flushText();
      if (!this.closed) handlers.onOpen();
    };
    this.chunks.onmessage = ({ data }) => data instanceof ArrayBuffer && this.chunks$.next(new Uint8Array(data));
    this.chunks.onopen = this.chunks.onbufferedamountlow = () => this.wakeSenders();
    this.peer.on('signal', (data) => {
      const signal = rtcSignalSchema.safeParse(data).data;
      if (signal) handlers.onSignal(signal);
    });
    this.peer.on('close', () => this.close());
  }

  acceptSignal(signal: RtcSignal): void {
    if (this.closed || this.peer.destroyed) return;
    if (signal.type === 'candidate') return this.peer.signal(signal as SimplePeer.SignalData);
    const description = this.pinned.admit(signal);
    if (description) this.peer.signal(description);
    // A later description is only ignored, so that a server can't end a connection by replaying one.
    else if (!this.pinned.isPinned) this.close();
  }

  sendText(text: string): void {
    if (this.closed) return;
    this.unsentText.push(text);
    this.unsentLength += text.length;
    if (this.unsentLength > MAX_UNSENT_TEXT) this.close();
    else this.flushText();
  }

  async sendChunk(frame: Uint8Array<ArrayBuffer>): Promise<void> {
    while (!this.closed && !this.hasRoom(this.chunks, frame.length)) {
      await new Promise<void>((resolve) => this.waitingToSend.push(resolve));
    }
    if (!this.closed) this.send(() => this.chunks.send(frame));
  }

  fingerprints(): Fingerprints {
    return this.pinned.fingerprints(this.pc);
  }

  path(): Promise<ConnectionPath> {
    return pathOf(this.pc);
  }

  close(): void {
    if (this.closed) return;
    this.closed = true;
    this.peer.destroy();
    this.wakeSenders();
    this.text$.complete();
    this.chunks$.complete();
    this.handlers.onClose();
  }

  private channel(label: string, id: number): RTCDataChannel {
    const channel = this.pc.createDataChannel(label, { negotiated: true, id });
    channel.binaryType = 'arraybuffer';
    channel.bufferedAmountLowThreshold = CHANNEL_LOW_WATER_BYTES;
    channel.onclose = () => this.close();
    return channel;
  }

  private hasRoom(channel: RTCDataChannel, bytes: number): boolean {
    return channel.readyState === 'open' && channel.bufferedAmount + bytes <= CHANNEL_HIGH_WATER_BYTES;
  }

  private flushText(): void {
    while (!this.closed && this.hasRoom(this.text, 0)) {
      const text = this.unsentText.shift();
      if (text === undefined) return;
      this.unsentLength -= text.length;
      this.send(() => this.text.send(text));
    }
  }

  /** A channel can fail a moment before it says so. */
  private send(write: () => void): void {
    try {
      write();
    } catch {
      this.close();
    }
  }

  private wakeSenders(): void {
    const waiting = this.waitingToSend;
    this.waitingToSend = [];
    for (const wake of waiting) wake();
  }
}
