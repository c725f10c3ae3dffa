import type { Heads } from '../../../../shared-kernel/chat/chat-events';
import { FULL_ROOM_LOGS, MAX_LOGS_PER_CONVERSATION } from '../../../../shared-kernel/limits';
import type { Claim } from './claim';

/**
 * As many heads as the peer will read: version 1 drops a message that has more than 1,000. The logs that it holds come
 * first, since it would send again any that were left out, and then the newest.
 */
export function fitHeads(heads: Heads, claim: Claim | undefined): Heads {
  const limit = claim?.checksums ? MAX_LOGS_PER_CONVERSATION : FULL_ROOM_LOGS;
  const entries = Object.entries(heads);
  if (entries.length <= limit) return heads;
  const isHeld = (logId: string): number => Number(claim?.heads[logId] !== undefined);
  return Object.fromEntries(entries.sort(([a], [b]) => isHeld(a) - isHeld(b)).slice(-limit));
}
