import type { Conversation, Message } from '../../../shared-kernel/records';

/** For one of this profile's own messages. It is `waiting` in the outbox until someone is online to take it. */
export function deliveryOf(message: Message, conversation: Conversation): 'waiting' | 'sent' | 'delivered' {
  // A message in an earlier log of ours can only have come back from someone who had it.
  if (message.log !== conversation.log || message.seq <= conversation.deliveredSeq) return 'delivered';
  return message.seq <= conversation.sentSeq ? 'sent' : 'waiting';
}
