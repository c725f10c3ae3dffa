import type { PeerId } from '../../../../shared-kernel/ids';
import type { Records } from '../../../../shared-kernel/ipc/records-contract';
import { ownLogId, ownSeq } from '../conversation-state';
import type { Conversations } from '../conversations';
import type { EventLog } from '../event-log';
import { headOf } from '../signed-events';
import { eventAt, heldEvents, type PlacedEvent } from './held-events';

export interface ForkRepairOptions {
  me: PeerId;
  records: Records;
  conversations: Conversations;
  events: EventLog;
}

/** The same for an event and its repeats, and for no other event, since content is salted. */
function contentOf(event: PlacedEvent): string | undefined {
  return headOf(event)?.contentHash;
}

/**
 * Repeats this profile's contested events at the end of its log. A version 1 member keeps only one event for each
 * `seq`, and a mailbox is written from the log alone, so neither would otherwise get both sides of a fork.
 * It can be cut short and run again: an event that already has an uncontested repeat is passed over.
 */
export async function repairFork({ me, records, conversations, events }: ForkRepairOptions, id: string): Promise<void> {
  const conversation = conversations.get(id);
  const { contested } = conversation;
  if (!contested) return;
  const range: [number, number] = [contested.from, ownSeq(conversation, me)];
  const held = [...(await heldEvents(records, conversation, ownLogId(conversation, me), range))];
  const isContested = ([seq, group]: (typeof held)[number]): boolean =>
    group.length > 1 || seq <= (contested.through ?? 0);
  const settled = new Set(held.flatMap((entry) => (isContested(entry) ? [] : entry[1].map(contentOf))));
  // The other end ignores all up to `through`, so the numbers until then are used up with something harmless.
  for (let seq = range[1]; seq < (contested.through ?? 0); seq++)
    await events.publish(id, { type: 'dated', content: { at: 0 } });
  for (const [, group] of held.filter(isContested)) {
    // In an order that another running copy of the profile also finds, so that the two write the very same events.
    for (const event of group.toSorted((a, b) => (a.head < b.head ? -1 : 1))) {
      if (settled.has(contentOf(event))) continue;
      const signed = await eventAt(records, id, event.slot);
      // It is sealed in the vault. The repair goes on when that is unlocked.
      if (!signed) return;
      await events.repeat(id, signed);
      settled.add(contentOf(event));
    }
  }
  await conversations.turns.run(id, async () => {
    if (conversations.find(id)?.contested === contested) conversations.update(id, { contested: undefined });
  });
}
