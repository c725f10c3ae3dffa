import { sentLength, type Heads, type SignedEvent } from '../../../../shared-kernel/chat/chat-events';
import type { Records } from '../../../../shared-kernel/ipc/records-contract';
import { KIB, MAX_SENT_EVENT_LENGTH } from '../../../../shared-kernel/limits';
import type { Conversation } from '../../../../shared-kernel/records';
import { SEQS_PER_COMPARISON, type PeerMessageOf } from '../../../../shared-kernel/wire/peer-messages';
import { digestOf } from '../history/checksum';
import { eventAt, heldEvents } from '../history/held-events';
import { logsAhead } from './claim';

const EVENTS_PER_ANSWER = 50;
const LENGTH_PER_ANSWER = 256 * KIB;

/** The events of one answer, measured as they will be sent. A long one travels alone, so an answer always fits a frame. */
class Batch {
  readonly events: SignedEvent[] = [];
  private length = 0;

  get room(): number {
    return this.length < LENGTH_PER_ANSWER ? EVENTS_PER_ANSWER - this.events.length : 0;
  }

  add(event: SignedEvent): boolean {
    const length = sentLength(event);
    if (this.length + length > (this.events.length === 0 ? MAX_SENT_EVENT_LENGTH : LENGTH_PER_ANSWER)) return false;
    this.events.push(event);
    this.length += length;
    return true;
  }
}

/** What comes after `theirs`, and how far that takes each log. */
export async function answerPull(
  records: Records,
  { id: conversationId, heads }: Conversation,
  theirs: Heads,
): Promise<{ events: SignedEvent[]; sent: Heads }> {
  const batch = new Batch();
  const sent: Heads = {};
  for (const logId of logsAhead(heads, theirs)) {
    if (batch.room === 0) break;
    const after = theirs[logId] ?? 0;
    for (const { event, seq } of await records['get-events']({ conversationId, logId, after, limit: batch.room })) {
      if (!batch.add(event)) break;
      sent[logId] = seq;
    }
  }
  return { events: batch.events, sent };
}

/** The events in a stretch of one log that the asker has no digest of, unless it has them erased. */
export async function answerComparison(
  records: Records,
  conversation: Conversation,
  { logId, to, digests }: PeerMessageOf<'compare'>,
): Promise<SignedEvent[]> {
  const batch = new Batch();
  const theirs = new Set(digests);
  const held = await heldEvents(records, conversation, logId, stretchEndingAt(to));
  for (const { head, erased, slot } of [...held.values()].flat()) {
    if (batch.room === 0) break;
    if (theirs.has(digestOf({ head, erased })) || theirs.has(digestOf({ head, erased: true }))) continue;
    const event = await eventAt(records, conversation.id, slot);
    if (event) batch.add(event);
  }
  return batch.events;
}

export function stretchEndingAt(to: number): [number, number] {
  return [Math.max(1, to - SEQS_PER_COMPARISON + 1), to];
}
