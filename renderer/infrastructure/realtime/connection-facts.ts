import type { ConnectionPath } from '../../domains/network/ports';

function fingerprintIn(description: RTCSessionDescription | null): string {
  const lines = description?.sdp.toLowerCase().match(/^a=fingerprint:.*\S/gm) ?? [];
  return [...new Set(lines.map((line) => line.slice('a=fingerprint:'.length)))].sort().join(',');
}

interface Stat {
  type: string;
  selected?: boolean;
  selectedCandidatePairId?: string;
  localCandidateId?: string;
  remoteCandidateId?: string;
  currentRoundTripTime?: number;
  candidateType?: string;
  relayProtocol?: string;
  address?: string;
}

/** Of the two DTLS certificates. */
export function fingerprintsOf(pc: RTCPeerConnection): { local: string; remote: string } {
  return { local: fingerprintIn(pc.localDescription), remote: fingerprintIn(pc.remoteDescription) };
}

export async function pathOf(pc: RTCPeerConnection): Promise<ConnectionPath> {
  const report = await pc.getStats().catch(() => []);
  const stats = new Map<string | undefined, Stat>(report as Iterable<[string, Stat]>);
  const all = [...stats.values()];
  // Firefox marks the pair itself; the others name it on the transport.
  const pair =
    stats.get(all.find((stat) => stat.selectedCandidatePairId)?.selectedCandidatePairId) ??
    all.find((stat) => stat.selected);
  const [local, remote] = [stats.get(pair?.localCandidateId), stats.get(pair?.remoteCandidateId)];
  const relayed = [local, remote].some((end) => end?.candidateType === 'relay' || end?.relayProtocol !== undefined);
  const address = relayed || remote?.address?.endsWith('.local') ? undefined : remote?.address?.replace(/^\[|\]$/g, '');
  const seconds = pair?.currentRoundTripTime;
  return { address: address || undefined, relayed, roundTripMs: seconds === undefined ? undefined : seconds * 1000 };
}
