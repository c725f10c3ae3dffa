import type { ConnectionPath } from '../../domains/network/ports';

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
  /** The older name for `address`, which WebRTC for Node still uses. */
  ip?: string;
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
  const host = remote?.address ?? remote?.ip;
  const address = relayed || host?.endsWith('.local') ? undefined : host?.replace(/^\[|\]$/g, '');
  const seconds = pair?.currentRoundTripTime;
  return { address: address || undefined, relayed, roundTripMs: seconds === undefined ? undefined : seconds * 1000 };
}
