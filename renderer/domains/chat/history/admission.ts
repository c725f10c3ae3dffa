import { sentLength, type EventHead, type SignedEvent } from '../../../../shared-kernel/chat/chat-events';
import type { Records } from '../../../../shared-kernel/ipc/records-contract';
import { MAX_EVENTS_PER_SEQ, MAX_SENT_EVENT_LENGTH } from '../../../../shared-kernel/limits';
import type { Conversation } from '../../../../shared-kernel/records';
import { headOf, logIdOf, verifyEvent, type ChatEvent } from '../signed-events';
import { heldEvents, slotOf, type PlacedEvent } from './held-events';
import type { LogTable } from './log-table';

const SEQS_PER_LOOKUP = 50;

/** The rank that an event takes among those of its `seq`. Undefined if it adds nothing to them. */
function rankAmong(held: readonly PlacedEvent[], signed: SignedEvent): number | undefined {
  const rank = held.findIndex(({ head }) => head === signed.head);
  if (rank < 0) return held.length < MAX_EVENTS_PER_SEQ ? held.length : undefined;
  return signed.content === undefined && !held[rank]?.erased ? rank : undefined;
}

/**
 * Of the events received, those that are genuine and new: next in their logs, rivals of one that is held, or the
 * erased form of one that is held. Each is judged alone, so a bad one holds up nothing but the rest of its own log.
 */
export async function admit(
  records: Records,
  conversation: Conversation,
  table: LogTable,
  received: readonly SignedEvent[],
): Promise<ChatEvent[]> {
  const heads = { ...conversation.heads };
  const known = new Map<string, PlacedEvent[]>();

  async function heldAt(logId: string, { seq }: EventHead): Promise<PlacedEvent[]> {
    if (!known.has(`${logId} ${seq}`)) {
      const to = Math.min(seq + SEQS_PER_LOOKUP, conversation.heads[logId] ?? 0);
      for (const [at, events] of await heldEvents(records, conversation, logId, [seq, to]))
        if (!known.has(`${logId} ${at}`)) known.set(`${logId} ${at}`, events);
    }
    return known.get(`${logId} ${seq}`) ?? [];
  }

  const admitted: ChatEvent[] = [];
  for (const signed of received) {
    const head = headOf(signed);
    if (head?.conversationId !== conversation.id) continue;
    const logId = logIdOf(head);
    const next = (heads[logId] ?? 0) + 1;
    if (head.seq > next || !table.admits(logId) || sentLength(signed) > MAX_SENT_EVENT_LENGTH) continue;
    const held = head.seq === next ? [] : await heldAt(logId, head);
    // Nothing is held for an earlier `seq` if the conversation was deleted here, and it must stay so.
    const rank = head.seq === next || held.length > 0 ? rankAmong(held, signed) : undefined;
    const event = rank === undefined ? undefined : await verifyEvent(signed, head);
    if (rank === undefined || !event) continue;
    const slot = slotOf(logId, head.seq, rank);
    held[rank] = { seq: head.seq, head: signed.head, erased: signed.content === undefined, slot };
    known.set(`${logId} ${head.seq}`, held);
    heads[logId] = Math.max(next - 1, head.seq);
    table.add(logId);
    admitted.push({ ...event, slot });
  }
  return admitted;
}
