import type { Records } from '../../../../shared-kernel/ipc/records-contract';
import type { Message } from '../../../../shared-kernel/records';
import type { Write } from '../conversation-state';
import { projectMessage, type Projection } from '../message-projection';
import { readRecord, type ChatEvent } from '../signed-events';
import type { Present } from './event-order';

export interface Outcome {
  writes: Write[];
  /** `before` is the message as it was stored, if it was. */
  projections: (Projection & { before?: Message })[];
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
  const projections = [...about].flatMap(([id, group]) => {
    const before = stored.get(id);
    const projection = projectMessage([...group.values()], now, { horizon, before });
    return projection ? [{ ...projection, before }] : [];
  });
  const held = new Set(earlier.map(({ event }) => event.head));
  const latest = new Map(
    [...events, ...projections.flatMap(({ erased }) => erased)].map((one) => [one.signed.head, one]),
  );
  return { projections, writes: [...latest].map(([head, event]) => ({ event, erases: held.has(head) })) };
}
