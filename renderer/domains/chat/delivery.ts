import type { Conversation, Message } from '../../../shared-kernel/records';

/** For one of this profile's own messages. It is `waiting` in the outbox until someone is online to take it. */
export function deliveryOf(message: Message, conversation: Conversation): 'waiting' | 'sent' | 'delivered' {
  if (message.log !== conversation.log)
    return message.seq <= (conversation.earlierReceipts?.[message.log] ?? 0) ? 'delivered' : 'sent';
  const { from = 0, through = 0 } = conversation.unproved ?? {};
  if (message.seq >= from && message.seq <= through) return 'sent';
  if (message.seq <= conversation.deliveredSeq) return 'delivered';
  return message.seq <= conversation.sentSeq ? 'sent' : 'waiting';
}
