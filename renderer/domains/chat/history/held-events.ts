import type { SignedEvent } from '../../../../shared-kernel/chat/chat-events';
import type { Records } from '../../../../shared-kernel/ipc/records-contract';
import { MAX_EVENTS_PER_SEQ } from '../../../../shared-kernel/limits';
import type { Conversation, EventRecord, HeldEvent } from '../../../../shared-kernel/records';
import { digestOf, EMPTY_CHECKSUM, plus } from './checksum';

const PAGE = 1000;

/** Where an event is stored. */
export type Slot = Pick<EventRecord, 'logId' | 'seq'>;
/** `seq` is the event's own, which for a rival is not that of its slot. */
export type PlacedEvent = HeldEvent & { slot: Slot };
type Reader = Pick<Records, 'get-event-heads'>;

/**
 * The first event to arrive for a `seq` takes that place in its log. Any other that the author signed for the same
 * `seq` is a rival, and the log has forked. Rivals are stored beside the log, in the order of their `seq`.
 */
export function slotOf(logId: string, seq: number, rank: number): Slot {
  return rank === 0 ? { logId, seq } : { logId: `${logId}/rivals`, seq: seq * MAX_EVENTS_PER_SEQ + rank };
}

async function read(records: Reader, conversationId: string, first: Slot, last: Slot): Promise<HeldEvent[]> {
  const found: HeldEvent[] = [];
  for (let after = first.seq - 1; after < last.seq; after = found.at(-1)?.seq ?? after) {
    const limit = Math.min(PAGE, last.seq - after);
    const page = await records['get-event-heads']({ conversationId, logId: first.logId, after, limit });
    found.push(...page.filter(({ seq }) => seq <= last.seq));
    if (page.length < limit || (page.at(-1)?.seq ?? 0) > last.seq) break;
  }
  return found;
}

/** All that is held of a log from `from` to `to`, both included, by `seq`. The rivals follow the log's own event. */
export async function heldEvents(
  records: Reader,
  { id, forked }: Pick<Conversation, 'id' | 'forked'>,
  logId: string,
  [from, to]: [number, number],
): Promise<Map<number, PlacedEvent[]>> {
  const held = new Map<number, PlacedEvent[]>();
  for (const event of await read(records, id, { logId, seq: from }, { logId, seq: to }))
    held.set(event.seq, [{ ...event, slot: { logId, seq: event.seq } }]);
  if (!forked?.includes(logId)) return held;
  const first = slotOf(logId, from, 1);
  for (const rival of await read(records, id, first, slotOf(logId, to, MAX_EVENTS_PER_SEQ - 1))) {
    const seq = Math.floor(rival.seq / MAX_EVENTS_PER_SEQ);
    held.get(seq)?.push({ ...rival, seq, slot: { logId: first.logId, seq: rival.seq } });
  }
  return held;
}

/** As it was signed. Undefined while it is sealed in a locked vault. */
export async function eventAt(
  records: Pick<Records, 'get-events'>,
  conversationId: string,
  { logId, seq }: Slot,
): Promise<SignedEvent | undefined> {
  return (await records['get-events']({ conversationId, logId, after: seq - 1, limit: 1 }))[0]?.event;
}

/** For a conversation that version 1 stored. A log whose early events were deleted here gets none. */
export async function computeChecksums(records: Reader, conversation: Conversation): Promise<Record<string, string>> {
  const checksums: Record<string, string> = {};
  for (const [logId, last] of Object.entries(conversation.heads)) {
    let [checksum, count] = [EMPTY_CHECKSUM, 0];
    for (let from = 1; from <= last; from += PAGE) {
      const held = await heldEvents(records, conversation, logId, [from, Math.min(last, from + PAGE - 1)]);
      for (const event of [...held.values()].flat()) checksum = plus(checksum, digestOf(event));
      count += held.size;
    }
    if (count === last) checksums[logId] = checksum;
  }
  return checksums;
}
