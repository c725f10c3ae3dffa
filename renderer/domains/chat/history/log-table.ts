import type { PeerId } from '../../../../shared-kernel/ids';
import * as limits from '../../../../shared-kernel/limits';
import type { Conversation } from '../../../../shared-kernel/records';

/** Which logs a conversation has room for. One is made for each decision, from the conversation as it then stands. */
export class LogTable {
  private readonly logs = new Set<string>();
  private readonly countByAuthor = new Map<PeerId, number>();

  constructor(
    private readonly conversation: Conversation,
    private readonly me: PeerId,
    private readonly isConnected: (author: PeerId) => boolean,
  ) {
    for (const logId of Object.keys(conversation.heads)) this.add(logId);
    // Our own log always has a place, even before its first event.
    this.add(`${me}:${conversation.log}`);
  }

  admits(logId: string): boolean {
    const author = authorOf(logId);
    const { kind, peerId } = this.conversation;
    if (kind === 'direct' && author !== this.me && author !== peerId) return false;
    if (this.logs.has(logId)) return true;
    const count = this.countByAuthor.get(author) ?? 0;
    if (this.logs.size < limits.FULL_ROOM_LOGS) return count < limits.MAX_LOGS_PER_AUTHOR;
    // Keys cost nothing to make, so the places that are left go only to people who are here in person.
    const isPresent = author === this.me || this.isConnected(author);
    return isPresent && count < limits.FULL_ROOM_LOGS_PER_AUTHOR && this.logs.size < limits.MAX_LOGS_PER_CONVERSATION;
  }

  add(logId: string): void {
    if (this.logs.has(logId)) return;
    this.logs.add(logId);
    this.countByAuthor.set(authorOf(logId), (this.countByAuthor.get(authorOf(logId)) ?? 0) + 1);
  }
}

export function authorOf(logId: string): PeerId {
  return logId.slice(0, logId.indexOf(':'));
}

/** Why the others may not take a new log: the room has too many, or this person has. */
export function crowdingOf({ heads, log }: Conversation, me: PeerId): 'room' | 'own' | undefined {
  const logs = Object.keys(heads);
  if (logs.length < limits.MAX_LOGS_PER_AUTHOR) return undefined;
  const earlier = logs.filter((logId) => authorOf(logId) === me && logId !== `${me}:${log}`);
  if (earlier.length >= limits.MAX_LOGS_PER_AUTHOR) return 'own';
  return logs.length >= limits.FULL_ROOM_LOGS ? 'room' : undefined;
}
