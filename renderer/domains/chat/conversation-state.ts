import { randomHex, type PeerId } from '../../../shared-kernel/ids';
import type { Conversation, Message } from '../../../shared-kernel/records';
import { summaryOf } from './message-projection';
import { logIdOf, orderOf, type ChatEvent } from './signed-events';

/**
 * A clock further ahead than this is not followed, so that nobody can drive it to its end. The bound moves with
 * time, and is wide enough for a computer that believes it is 1970.
 */
const MAX_CLOCK_LEAD_MS = 100 * 365 * 24 * 3600 * 1000;

export function newConversation(
  fields: Pick<Conversation, 'id' | 'kind' | 'name' | 'room' | 'peerId'>,
  now: number,
): Conversation {
  const counters = { clock: 0, sentSeq: 0, deliveredSeq: 0, unread: 0 };
  return { ...fields, ...counters, left: false, createdAt: now, log: randomHex(4), heads: {}, members: {}, draft: '' };
}

export function ownSeq({ heads, log }: Conversation, me: PeerId): number {
  return heads[logIdOf({ author: me, log })] ?? 0;
}

/** Later than all that has been seen, whatever the wall clock says. */
export function nextClock(conversation: Conversation, now: number): number {
  return Math.max(now, conversation.clock + 1);
}

export function withEvents(conversation: Conversation, events: readonly ChatEvent[], now: number): Conversation {
  const heads = { ...conversation.heads };
  const members = { ...conversation.members };
  let { clock, relays } = conversation;
  for (const { head, body } of events) {
    heads[logIdOf(head)] = head.seq;
    if (head.clock <= now + MAX_CLOCK_LEAD_MS) clock = Math.max(clock, head.clock);
    const member = (members[head.author] ??= { name: '', left: false, order: '' });
    const order = orderOf(head);
    if (body?.type === 'relays' && order > (relays?.[head.author]?.order ?? ''))
      relays = { ...relays, [head.author]: { urls: body.content.urls, order } };
    if (order > member.order && body?.type === 'profile')
      members[head.author] = { name: body.content.name, left: false, order };
    else if (order > member.order && body?.type === 'leave') members[head.author] = { ...member, left: true, order };
    else if (!member.name && body?.type === 'profile') members[head.author] = { ...member, name: body.content.name };
  }
  return { ...conversation, heads, members, clock, relays };
}

/** Where its mail may be: the relays that its members name, but for those `ignored`, and then the invite's. */
export function relaysOf({ relays = {}, room }: Conversation, ignored: readonly PeerId[]): string[] {
  const named = Object.entries(relays).flatMap(([author, { urls }]) => (ignored.includes(author) ? [] : urls));
  return [...new Set([...named, ...(room?.relays ?? [])])];
}

export function withMessages(conversation: Conversation, messages: readonly Message[], unread: number): Conversation {
  let { latest } = conversation;
  for (const message of messages) {
    const { order, author, time } = message;
    if (!latest || order >= latest.order) latest = { order, author, time, summary: summaryOf(message) };
  }
  const hidden = conversation.hidden && messages.length === 0;
  return { ...conversation, hidden, latest, unread: conversation.unread + unread };
}
