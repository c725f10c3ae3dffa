import type { Heads } from '../../../../shared-kernel/chat/chat-events';
import type { PeerMessageOf } from '../../../../shared-kernel/wire/peer-messages';
import type { PeerLink } from '../../network/peer-link';

/** A log that is not asked of this peer while ours is still at `seq`, until the time `until`. */
interface Stuck {
  seq: number;
  until: number;
}

/** A walk down a log from its end, in search of the events that make two checksums differ. */
interface Comparison {
  /** The difference between the checksums when the walk began. Events that both have gained since leave it the same. */
  difference: string;
  /** The highest `seq` that is still to be compared; 0 when the walk is over. */
  to: number;
}

/** What one peer says that it holds of one conversation, and how asking it has gone. It lasts as long as the link. */
export class Claim {
  heads: Heads;
  /** Absent for a version 1 peer. */
  checksums: Record<string, string> | undefined;
  /** It gave less than it claimed, of the others' logs or of ours, and is not asked again until it makes a new claim. */
  spent = false;
  unreadable = false;
  /** Requests in a row that went unanswered, and logs that have ever been set aside for that. */
  timeouts = 0;
  stalls = 0;
  restsUntil = 0;
  /** Answers in a row that should have had our own events in them, and did not. */
  gaps = 0;
  /** Our log has been repeated for it. That is done once, so that no claim can keep us writing. */
  repeatedFor = false;
  readonly stuck = new Map<string, Stuck>();
  readonly comparisons = new Map<string, Comparison>();
  readonly firstHeads: Heads;

  constructor(
    readonly link: PeerLink,
    message: PeerMessageOf<'heads'>,
  ) {
    this.heads = this.firstHeads = message.heads;
    this.checksums = message.checksums;
  }

  renew({ heads, checksums, afresh }: PeerMessageOf<'heads'>): void {
    Object.assign(this, { heads, checksums, spent: false, unreadable: false });
    if (afresh) this.comparisons.clear();
  }

  isStuck(logId: string, ours: Heads, now: number): boolean {
    const stuck = this.stuck.get(logId);
    return stuck !== undefined && stuck.seq === (ours[logId] ?? 0) && now < stuck.until;
  }
}

/** Every claim, by conversation and link. */
export class Claims {
  private readonly byConversation = new Map<string, Map<PeerLink, Claim>>();

  of(conversationId: string): Claim[] {
    return [...(this.byConversation.get(conversationId)?.values() ?? [])];
  }

  find(conversationId: string, link: PeerLink): Claim | undefined {
    return this.byConversation.get(conversationId)?.get(link);
  }

  note(link: PeerLink, message: PeerMessageOf<'heads'>): Claim {
    const claims = this.byConversation.get(message.conversationId) ?? new Map<PeerLink, Claim>();
    const claim = claims.get(link) ?? new Claim(link, message);
    claim.renew(message);
    this.byConversation.set(message.conversationId, claims.set(link, claim));
    return claim;
  }

  /** To the back of the line, so that one member can't keep the others waiting. */
  defer(conversationId: string, claim: Claim): void {
    const claims = this.byConversation.get(conversationId);
    if (claims?.delete(claim.link)) claims.set(claim.link, claim);
  }

  forget(conversationId: string, link: PeerLink): void {
    const claims = this.byConversation.get(conversationId);
    if (claims?.delete(link) && claims.size === 0) this.byConversation.delete(conversationId);
  }
}

export function logsAhead(heads: Heads, of: Heads): string[] {
  return Object.keys(heads).filter((logId) => (heads[logId] ?? 0) > (of[logId] ?? 0));
}
