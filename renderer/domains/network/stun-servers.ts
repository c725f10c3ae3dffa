import { MAX_STUN_SERVERS, type StunServer } from '../../../shared-kernel/ipc/lane-contract';
import type { IceServer } from '../../../shared-kernel/wire/signaling';

const OVER_UDP = /^(?:stun|turn):([\w.-]{1,253})(?::(\d{1,5}))?(?:\?transport=udp)?$/;
const DEFAULT_PORT = 3478;

/** Those of a room's ICE servers that can tell an IPv4 UDP socket its public port. A TURN server does that too. */
export function stunServersIn(iceServers: readonly IceServer[]): StunServer[] {
  const servers = new Map<string, StunServer>();
  for (const url of iceServers.flatMap(({ urls }) => urls)) {
    const [, host, digits = DEFAULT_PORT] = OVER_UDP.exec(url) ?? [];
    const port = Number(digits);
    if (host && port > 0 && port <= 65_535) servers.set(`${host}:${port}`, { host, port });
  }
  return [...servers.values()].slice(0, MAX_STUN_SERVERS);
}
