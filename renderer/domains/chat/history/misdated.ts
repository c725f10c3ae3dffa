import type { Records } from '../../../../shared-kernel/ipc/records-contract';
import type { Conversation, Message } from '../../../../shared-kernel/records';
import { withMoved } from '../conversation-state';
import type { Conversations } from '../conversations';
import type { EventLog } from '../event-log';
import { clockIn, nextClocks, orderAt, statedClockIn, type Present } from './event-order';

const PAGE = 100;

export interface MisdatedOptions {
  records: Records;
  conversations: Conversations;
  events: EventLog;
  present(): Present;
}

export function hasMisdated({ latest }: Conversation, { horizon }: Present): boolean {
  return latest !== undefined && clockIn(latest.order) > horizon;
}

export function hasMovedWrongly({ moved }: Conversation, { horizon }: Present): boolean {
  return moved !== undefined && moved.clock <= horizon;
}

/**
 * Gives messages that sort past belief a place in the present. What is already known may give them one, as when they
 * were stored by version 1 or under a wrong clock. If not, this profile signs a `dated` event, and everyone follows that.
 * It takes one page at a call, so that a flood of them can't keep this person's own message waiting.
 */
export async function placeMisdated(options: MisdatedOptions, conversationId: string): Promise<void> {
  const { records, conversations, events } = options;
  const present = options.present();
  if (!hasMisdated(conversations.get(conversationId), present)) return;
  const page = await records['get-messages']({ conversationId, after: orderAt(present.horizon + 1), limit: PAGE });
  const ids = page.map(({ id }) => id);
  await events.reproject(conversationId, ids);
  if (conversations.get(conversationId).left) return;
  const placed = await records['get-messages-by-id']({ ids });
  const unplaced = new Set(placed.filter(({ order }) => clockIn(order) > present.horizon).map(({ id }) => id));
  for (const target of ids.filter((id) => unplaced.has(id))) {
    const { clock, time = clock } = nextClocks(conversations.get(conversationId), options.present());
    await events.publish(conversationId, { type: 'dated', content: { at: time } }, { target });
  }
}

/** Puts moved messages back once their clocks can be believed, as when it was this computer's clock that was behind. */
export async function unmove(options: MisdatedOptions, conversationId: string): Promise<void> {
  const { records, conversations, events } = options;
  const present = options.present();
  const conversation = conversations.get(conversationId);
  const { moved } = conversation;
  if (!moved || !hasMovedWrongly(conversation, present)) return;
  let remaining: Conversation = { ...conversation, moved: undefined };
  const isDue = ({ order }: Message): boolean => (statedClockIn(order) ?? Infinity) <= present.horizon;
  for (let after: string | undefined = orderAt(clockIn(moved.order)); after;) {
    const page: Message[] = await records['get-messages']({ conversationId, after, limit: PAGE });
    const due = page.filter(isDue).map(({ id }) => id);
    if (due.length > 0) await events.reproject(conversationId, due);
    remaining = withMoved(
      remaining,
      page.filter((message) => !isDue(message)),
    );
    after = page.at(-1)?.order;
  }
  conversations.update(conversationId, { moved: remaining.moved });
}
