import * as z from 'zod';
import type { Fingerprints } from '../../domains/network/ports';

const FINGERPRINT_LINE = /^a=fingerprint:(sha-(?:256|384|512) [0-9a-f]{2}(?::[0-9a-f]{2})+)$/;

const descriptionSchema = z.object({ type: z.enum(['offer', 'answer']), sdp: z.string() });
type Description = z.infer<typeof descriptionSchema>;

/**
 * The fingerprint that DTLS will check. Browsers differ in which of several they use, and in the spellings that they
 * take, so an SDP that leaves any choice has none.
 */
function soleFingerprint(sdp: string): string | undefined {
  const lines = sdp.toLowerCase().split(/\r?\n/);
  const found = lines.filter((line) => line.includes('fingerprint')).map((line) => FINGERPRINT_LINE.exec(line)?.[1]);
  return new Set(found).size === 1 ? found[0] : undefined;
}

/**
 * Holds one RTCPeerConnection to a single remote description. Hellos and verification phrases are bound to the DTLS
 * fingerprints, and WebRTC reports those of the latest description, whether or not its certificate was ever shown.
 */
export class PinnedCertificates {
  private local: string | undefined;
  private remote: string | undefined;

  constructor(private readonly expected: Description['type']) {}

  get isPinned(): boolean {
    return this.remote !== undefined;
  }

  /** Gives the description to apply: only the first that is of the expected type and names one certificate. */
  admit(offered: unknown): Description | undefined {
    const description = descriptionSchema.safeParse(offered).data;
    if (this.isPinned || description?.type !== this.expected) return undefined;
    this.remote = soleFingerprint(description.sdp);
    return this.remote === undefined ? undefined : description;
  }

  /** Each is empty until it is known, and never changes after that. */
  fingerprints(pc: Pick<RTCPeerConnection, 'localDescription'>): Fingerprints {
    this.local ??= soleFingerprint(pc.localDescription?.sdp ?? '');
    return { local: this.local ?? '', remote: this.remote ?? '' };
  }
}
