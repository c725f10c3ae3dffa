import type { SignedEvent } from '../../../../shared-kernel/chat/chat-events';
import type { PeerId } from '../../../../shared-kernel/ids';
import type { Conversation } from '../../../../shared-kernel/records';
import { ownLogId, ownSeq } from '../conversation-state';
import type { Conversations } from '../conversations';
import { minus } from '../history/checksum';
import { authorOf } from '../history/log-table';
import { headOf, logIdOf } from '../signed-events';
import type { Claim } from './claim';

/** A receipt may be for a state of our log that this many later events have already changed. */
const REMEMBERED_STATES = 64;
/** One answer without our events may be a late one to an earlier request. */
const GAPS_TO_BELIEVE = 2;
/** How many numbers our log is filled up by, to get past those that a peer counts as held. */
const MAX_SKIPPED_SEQS = 2000;

export interface ReceiptsOptions {
  me: PeerId;
  conversations: Conversations;
  /** Our log has events to be repeated. */
  onContested(conversation: Conversation): void;
}

/**
 * Decides what is "Delivered". A peer's `seq` alone proves nothing, since it may hold other events under those numbers,
 * written by another copy of this profile. So its checksum has to match ours, or else we read our log back from it.
 * HistorySync owns it.
 */
export class Receipts {
  /** By conversation: the `seq` at which our log had each of its recent checksums. */
  private readonly recent = new Map<string, Map<string, number>>();

  constructor(private readonly options: ReceiptsOptions) {}

  /** Call on each change of the conversation's history. */
  remember(conversation: Conversation): void {
    const { me } = this.options;
    const checksum = conversation.checksums?.[ownLogId(conversation, me)];
    const earlier = conversation.contested ? [] : [...(this.recent.get(conversation.id) ?? [])];
    const states = new Map(earlier.slice(-REMEMBERED_STATES));
    this.recent.set(conversation.id, checksum ? states.set(checksum, ownSeq(conversation, me)) : states);
  }

  markSent(conversation: Conversation, seq = 0): void {
    if (seq > conversation.sentSeq) this.options.conversations.update(conversation.id, { sentSeq: seq });
  }

  count(conversation: Conversation, claim: Claim): void {
    const { me, conversations } = this.options;
    const own = ownLogId(conversation, me);
    const [theirSeq, readBack] = [claim.heads[own] ?? 0, conversation.readBack?.[claim.link.peerId] ?? 0];
    // It has deleted the conversation, or been restored, so what it gets from now on has to be read again.
    if (theirSeq < readBack) this.markReadBack(conversation, claim, theirSeq);
    const seq = Math.max(this.provedByChecksum(conversation, claim), this.provedByReading(conversation, claim));
    if (seq > conversation.deliveredSeq) conversations.update(conversation.id, { deliveredSeq: seq });
    this.countEarlierLogs(conversation, claim);
  }

  /** The `seq` after which our log has to be read back from this peer, if it has to be. */
  unreadAfter(conversation: Conversation, claim: Claim): number | undefined {
    const own = ownLogId(conversation, this.options.me);
    const [theirs, ours] = [claim.checksums?.[own], conversation.checksums?.[own]];
    const comparison = claim.comparisons.get(own);
    const isLevel = claim.heads[own] === conversation.heads[own];
    const keepsOursBack = claim.spent && (claim.heads[own] ?? 0) > (conversation.heads[own] ?? 0);
    const staysDifferent =
      theirs &&
      ours &&
      theirs !== ours &&
      isLevel &&
      comparison?.to === 0 &&
      comparison.difference === minus(ours, theirs);
    const after = conversation.readBack?.[claim.link.peerId] ?? 0;
    if (claim.unreadable) return undefined;
    const isDue =
      theirs === undefined || keepsOursBack || (staysDifferent && conversation.deliveredSeq < (claim.heads[own] ?? 0));
    return isDue && after < Math.min(claim.heads[own] ?? 0, conversation.heads[own] ?? 0) ? after : undefined;
  }

  /** For the answer to a pull from `after`, once it has been stored, so that any rival in it is known. */
  onReadBack(conversation: Conversation, claim: Claim, after: number, events: readonly SignedEvent[]): void {
    const own = ownLogId(conversation, this.options.me);
    const heads = events.flatMap((event) => headOf(event) ?? []);
    const seqs = heads.flatMap((head) => (logIdOf(head) === own ? head.seq : []));
    const isWhole = seqs[0] === after + 1;
    if (!isWhole && ++claim.gaps < GAPS_TO_BELIEVE) return;
    claim.gaps = 0;
    const last = Math.min(seqs.at(-1) ?? claim.heads[own] ?? 0, ownSeq(conversation, this.options.me));
    // What it can't show, and claimed before this link could have given it, may be another copy's events.
    const through = isWhole ? 0 : Math.min((seqs[0] ?? Infinity) - 1, claim.firstHeads[own] ?? 0);
    const from = Math.max(after, conversation.deliveredSeq, claim.repeatedFor ? through : 0) + 1;
    const wasCrowdedOut = seqs.length === 0 && heads.length > 0;
    // Only a direct conversation keeps its heads when it is deleted. In a room, this is a locked vault or a lie.
    if (wasCrowdedOut || (from <= through && conversation.kind === 'room')) return void (claim.unreadable = true);
    if (from <= through) this.onDeletedThere(conversation, claim, { from, through });
    this.markReadBack(conversation, claim, last);
  }

  /**
   * The other person has deleted the conversation, and counts these numbers as held. If ours are known to be other
   * events, they are written again. If that can't be known, they stay "Sent": writing them again might undo the deletion.
   */
  private onDeletedThere(conversation: Conversation, claim: Claim, range: { from: number; through: number }): void {
    const { me, conversations } = this.options;
    const { id, contested, unproved } = conversation;
    const seq = ownSeq(conversation, me);
    const isOther = range.through > seq || claim.checksums?.[ownLogId(conversation, me)] !== undefined;
    const joined = (known: typeof contested, through: number): typeof range => ({
      from: Math.min(range.from, known?.from ?? Infinity),
      through: Math.max(through, known?.through ?? 0),
    });
    if (!isOther || range.through > seq + MAX_SKIPPED_SEQS)
      return conversations.update(id, { unproved: joined(unproved, range.through) });
    claim.repeatedFor = true;
    conversations.update(id, { contested: joined(contested, range.through), repeated: true });
    this.options.onContested(conversations.get(id));
  }

  private markReadBack({ id }: Conversation, { link }: Claim, seq: number): void {
    const { conversations } = this.options;
    conversations.update(id, { readBack: { ...conversations.find(id)?.readBack, [link.peerId]: seq } });
  }

  private provedByChecksum(conversation: Conversation, claim: Claim): number {
    const own = ownLogId(conversation, this.options.me);
    const theirs = claim.checksums?.[own];
    if (theirs === undefined) return 0;
    if (theirs === conversation.checksums?.[own]) return ownSeq(conversation, this.options.me);
    return this.recent.get(conversation.id)?.get(theirs) ?? 0;
  }

  private provedByReading(conversation: Conversation, claim: Claim): number {
    const { me } = this.options;
    const own = ownLogId(conversation, me);
    const seq = Math.min(conversation.readBack?.[claim.link.peerId] ?? 0, claim.heads[own] ?? 0);
    if (conversation.contested) return 0;
    // It may have one side of a fork only as a repeat, further on.
    const hasRepeats = conversation.repeated || conversation.forked?.includes(own);
    return hasRepeats && seq < ownSeq(conversation, me) ? 0 : seq;
  }

  /** Logs from before this person deleted the conversation and joined again. They may have come from a mailbox. */
  private countEarlierLogs(conversation: Conversation, claim: Claim): void {
    const { me, conversations } = this.options;
    const proved: Record<string, number> = {};
    for (const [logId, seq] of Object.entries(conversation.heads)) {
      const log = logId.slice(me.length + 1);
      if (authorOf(logId) !== me || log === conversation.log || conversation.earlierReceipts?.[log] === seq) continue;
      const theirs = claim.checksums?.[logId];
      const isHeld = theirs
        ? theirs === conversation.checksums?.[logId]
        : (claim.heads[logId] ?? 0) >= seq && !conversation.forked?.includes(logId);
      if (isHeld) proved[log] = seq;
    }
    if (Object.keys(proved).length > 0)
      conversations.update(conversation.id, { earlierReceipts: { ...conversation.earlierReceipts, ...proved } });
  }
}
