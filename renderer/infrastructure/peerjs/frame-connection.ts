import { BufferedConnection, type Peer } from 'peerjs';
import * as z from 'zod';
import type { FairPool } from '../../domains/network/fair-pool';
import type { Fingerprints } from '../../domains/network/ports';
import { PinnedCertificates } from '../realtime/pinned-certificates';

type ServerMessage = Parameters<BufferedConnection['handleMessage']>[0];

const payloadSchema = z.object({ sdp: z.unknown() });
/** PeerJS applies the caller's offer as the connection is made, so one that is refused is replaced by one that fails. */
const REFUSED_OFFER = { type: 'offer', sdp: '' };

function descriptionIn(payload: unknown): unknown {
  return payloadSchema.safeParse(payload).data?.sdp;
}

/**
 * Speaks PeerJS's default serialization, but leaves the packing and unpacking to Ferry's bounded codec. It also decides
 * which description WebRTC is given: PeerJS alone would apply any number of them, of any type.
 */
export class FrameConnection extends BufferedConnection {
  readonly serialization = 'binary';
  private readonly pinned: PinnedCertificates;
  private leavePlace: (() => void) | undefined;

  /** `_payload` is the caller's message, and is absent when this end calls. */
  constructor(peerId: string, provider: Peer, options: { _payload?: unknown }) {
    const isAnswering = options._payload !== undefined;
    const pinned = new PinnedCertificates(isAnswering ? 'offer' : 'answer');
    const _payload = isAnswering ? { sdp: pinned.admit(descriptionIn(options._payload)) ?? REFUSED_OFFER } : undefined;
    super(peerId, provider, { ...options, _payload });
    this.pinned = pinned;
    if (isAnswering && !pinned.isPinned) queueMicrotask(() => this.close());
  }

  /** Counts this connection against the limit that all transfers by code share, until it closes. */
  takePlace(places: FairPool, transfer: string): boolean {
    this.leavePlace = places.take(transfer, { worth: () => Number(this.open), evict: () => this.close() });
    return this.leavePlace !== undefined;
  }

  override close(options?: { flush?: boolean }): void {
    this.leavePlace?.();
    super.close(options);
  }

  fingerprints(): Fingerprints {
    return this.pinned.fingerprints(this.peerConnection);
  }

  override async handleMessage(message: ServerMessage): Promise<void> {
    if (String(message.type) === 'CANDIDATE') return super.handleMessage(message);
    if (String(message.type) !== 'ANSWER') return;
    const sdp = this.pinned.admit(descriptionIn(message.payload));
    if (sdp) await super.handleMessage({ ...message, payload: { sdp } });
  }

  protected override _handleDataMessage({ data }: MessageEvent): void {
    this.emit('data', data);
  }

  protected override _send(frame: ArrayBuffer): void {
    this._bufferedSend(frame);
  }
}
