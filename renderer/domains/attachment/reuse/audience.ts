import type { PeerId } from '../../../../shared-kernel/ids';
import type { Conversation } from '../../../../shared-kernel/records';

function membersOf({ members, peerId }: Conversation): PeerId[] {
  return peerId ? [peerId] : Object.keys(members).filter((id) => !members[id]?.left);
}

/**
 * Whether a file that `source` holds may stand in for a download in `target`. Anyone can announce a root without having
 * its bytes. If that alone made the file appear, they would learn that it is here, and could then fetch it. So everyone
 * who can watch `target` must be someone who could already ask for the file in `source`.
 * `watchers` are those known of besides its members: the announcer, and whoever is connected.
 */
export function mayStandIn(
  source: Conversation,
  target: Conversation,
  watchers: readonly PeerId[],
  me: PeerId,
): boolean {
  if (source.id === target.id) return true;
  const entitled = new Set([me, ...membersOf(source)]);
  return [...membersOf(target), ...watchers].every((id) => entitled.has(id));
}
