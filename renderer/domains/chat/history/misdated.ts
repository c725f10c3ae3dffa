import type { Records } from '../../../../shared-kernel/ipc/records-contract';
import type { Conversation, Message } from '../../../../shared-kernel/records';
import type { Conversations } from '../conversations';
import type { EventLog } from '../event-log';
import { nextClocks, orderAt, type Present } from './event-order';

const PAGE = 200;

export interface MisdatedOptions {
  records: Records;
  conversations: Conversations;
  events: EventLog;
  present(): Present;
}

export function hasMisdated({ latest }: Conversation, { horizon }: Present): boolean {
  return latest !== undefined && latest.order >= orderAt(horizon + 1);
}

/**
 * Gives each message that sorts past belief a place in the present. What is already known may give it one, as when it
 * was stored by version 1 or under a wrong clock. If not, this profile signs a `dated` event, and everyone follows that.
 */
export async function placeMisdated(options: MisdatedOptions, conversationId: string): Promise<void> {
  const { records, conversations, events } = options;
  const present = options.present();
  if (!hasMisdated(conversations.get(conversationId), present)) return;

  async function* pages(): AsyncGenerator<Message[]> {
    for (let after: string | undefined = orderAt(present.horizon + 1); after;) {
      const page: Message[] = await records['get-messages']({ conversationId, after, limit: PAGE });
      if (page.length > 0) yield page;
      after = page.at(-1)?.order;
    }
  }

  for await (const page of pages())
    await events.reproject(
      conversationId,
      page.map(({ id }) => id),
    );
  if (conversations.get(conversationId).left) return;
  // One page at a time, so that a flood of them can't keep this person's own message waiting.
  for await (const page of pages()) {
    for (const { id: target } of page) {
      const { clock, time = clock } = nextClocks(conversations.get(conversationId), options.present());
      await events.publish(conversationId, { type: 'dated', content: { at: time } }, { target });
    }
    return;
  }
}
