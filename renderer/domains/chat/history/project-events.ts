import type { Records } from '../../../../shared-kernel/ipc/records-contract';
import type { Message } from '../../../../shared-kernel/records';
import type { Write } from '../conversation-state';
import { partOf, projectMessage, type Projection } from '../message-projection';
import { readRecord, type ChatEvent } from '../signed-events';
import { inOrder, type Present } from './event-order';

export interface Outcome {
  writes: Write[];
  /** `before` is the message as it was stored, if it was. */
  projections: (Projection & { before?: Message })[];
  /** Parts of large folders that are new or deleted. They are not stored as messages: `messageId` is the folder's. */
  parts: (Projection & { messageId: string })[];
}

/** What storing `events` comes to: the messages that they are about, those in `also`, and the events that they erase. */
export async function projectEvents(
  records: Records,
  conversationId: string,
  { events, also = [] }: { events: readonly ChatEvent[]; also?: readonly string[] },
  { now, horizon }: Present,
): Promise<Outcome> {
  const subjects = [...new Set([...events.flatMap(({ subject }) => subject ?? []), ...also])];
  const [earlier = [], shown = []] =
    subjects.length > 0
      ? await Promise.all([
          records['get-events-about']({ conversationId, subjects }),
          records['get-messages-by-id']({ ids: subjects }),
        ])
      : [];
  const about = new Map(subjects.map((id) => [id, new Map<string, ChatEvent>()]));
  for (const event of [...earlier.flatMap((record) => readRecord(record) ?? []), ...events])
    about.get(event.subject ?? '')?.set(event.signed.head, event);
  const stored = new Map(shown.map((message) => [message.id, message]));
  const held = new Set(earlier.map(({ event }) => event.head));
  const { projections, parts }: Omit<Outcome, 'writes'> = { projections: [], parts: [] };
  for (const [id, byHead] of about) {
    const [group, before] = [[...byHead.values()], stored.get(id)];
    const projection = projectMessage(group, now, { horizon, before });
    if (!projection) continue;
    const copies = group.filter(({ head }) => head.type === 'message');
    const part = before ? undefined : copies.toSorted(inOrder).map(partOf)[0];
    if (!part) projections.push({ ...projection, before });
    else if (projection.message.deleted || !copies.some(({ signed }) => held.has(signed.head)))
      parts.push({ ...projection, ...part });
  }
  const latest = new Map(
    [...events, ...[...projections, ...parts].flatMap(({ erased }) => erased)].map((one) => [one.signed.head, one]),
  );
  return { projections, parts, writes: [...latest].map(([head, event]) => ({ event, erases: held.has(head) })) };
}
