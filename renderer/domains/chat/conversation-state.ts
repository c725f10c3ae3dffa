import { randomHex, type PeerId } from '../../../shared-kernel/ids';
import type { Conversation, Message } from '../../../shared-kernel/records';
import { digestOf, EMPTY_CHECKSUM, minus, plus } from './history/checksum';
import { orderOf, statedClockIn, withClocks, type Present } from './history/event-order';
import { summaryOf } from './message-projection';
import { logIdOf, type ChatEvent } from './signed-events';

export function newConversation(
  fields: Pick<Conversation, 'id' | 'kind' | 'name' | 'room' | 'peerId'>,
  now: number,
): Conversation {
  const counters = { clock: 0, sentSeq: 0, deliveredSeq: 0, unread: 0 };
  const history = { log: randomHex(4), heads: {}, checksums: {}, members: {} };
  return { ...fields, ...counters, ...history, left: false, createdAt: now, draft: '' };
}

export function ownLogId({ log }: Conversation, me: PeerId): string {
  return logIdOf({ author: me, log });
}

export function ownSeq(conversation: Conversation, me: PeerId): number {
  return conversation.heads[ownLogId(conversation, me)] ?? 0;
}

/** One event to be stored. `erases` is set if it takes the place of the same event with its content. */
export interface Write {
  event: ChatEvent;
  erases: boolean;
}

/** A rival of one of our own events was written by another copy of this profile, so earlier receipts prove nothing. */
function withOwnRival(conversation: Conversation, { head: { log, seq } }: ChatEvent): Conversation {
  const { contested, deliveredSeq, earlierReceipts } = conversation;
  if (log !== conversation.log)
    return {
      ...conversation,
      earlierReceipts: { ...earlierReceipts, [log]: Math.min(earlierReceipts?.[log] ?? 0, seq - 1) },
    };
  const from = Math.min(contested?.from ?? seq, seq);
  return { ...conversation, contested: { ...contested, from }, deliveredSeq: Math.min(deliveredSeq, seq - 1) };
}

function withLogs(conversation: Conversation, writes: readonly Write[], me: PeerId): Conversation {
  const heads = { ...conversation.heads };
  const checksums = { ...conversation.checksums };
  for (const { event, erases } of writes) {
    const { head, signed, slot } = event;
    const logId = logIdOf(head);
    const before = heads[logId] === undefined ? EMPTY_CHECKSUM : checksums[logId];
    heads[logId] = Math.max(heads[logId] ?? 0, head.seq);
    if (before !== undefined) {
      const kept = erases ? minus(before, digestOf({ head: signed.head, erased: false })) : before;
      checksums[logId] = plus(kept, digestOf({ head: signed.head, erased: signed.content === undefined }));
    }
    if (erases || slot.logId === logId) continue;
    conversation = { ...conversation, forked: [...new Set(conversation.forked).add(logId)] };
    if (head.author === me) conversation = withOwnRival(conversation, event);
  }
  return { ...conversation, heads, checksums };
}

/** `members` and `relays` stay the same objects unless they change, so that what is derived from them can be kept. */
function withMembers(conversation: Conversation, events: readonly ChatEvent[]): Conversation {
  let { members, relays } = conversation;
  for (const { head, body } of events) {
    const order = `${orderOf(head)}${head.contentHash.slice(0, 8)}`;
    if (body?.type === 'relays' && order > (relays?.[head.author]?.order ?? ''))
      relays = { ...relays, [head.author]: { urls: body.content.urls, order } };
    const known = members[head.author];
    let member = known ?? { name: '', left: false, order: '' };
    if (body?.type === 'profile' && order > (member.nameOrder ?? (member.name && member.order)))
      member = { ...member, name: body.content.name, nameOrder: order };
    if ((body?.type === 'profile' || body?.type === 'leave') && order > member.order)
      member = {
        ...member,
        left: body.type === 'leave',
        order,
        nameOrder: member.nameOrder ?? (member.name && member.order),
      };
    if (member !== known) members = { ...members, [head.author]: member };
  }
  return { ...conversation, members, relays };
}

export function withEvents(
  conversation: Conversation,
  writes: readonly Write[],
  me: PeerId,
  present: Present,
): Conversation {
  const events = writes.map(({ event }) => event);
  return { ...withMembers(withLogs(conversation, writes, me), events), ...withClocks(conversation, events, present) };
}

/** Where its mail may be: the relays that its members name, but for those `ignored`, and then the invite's. */
export function relaysOf({ relays = {}, room }: Conversation, ignored: readonly PeerId[]): string[] {
  const named = Object.entries(relays).flatMap(([author, { urls }]) => (ignored.includes(author) ? [] : urls));
  return [...new Set([...named, ...(room?.relays ?? [])])];
}

export function withMoved(conversation: Conversation, messages: readonly Pick<Message, 'order'>[]): Conversation {
  let { moved } = conversation;
  for (const { order } of messages) {
    const clock = statedClockIn(order);
    if (clock !== undefined)
      moved = {
        clock: Math.min(clock, moved?.clock ?? clock),
        order: moved && moved.order < order ? moved.order : order,
      };
  }
  return { ...conversation, moved };
}

export function withMessages(conversation: Conversation, messages: readonly Message[], unread: number): Conversation {
  let { latest } = conversation;
  for (const message of messages) {
    const { order, author, time } = message;
    if (!latest || order >= latest.order)
      latest = { order, author, time, summary: summaryOf(message), files: message.set?.count };
  }
  const hidden = conversation.hidden && messages.length === 0;
  return { ...conversation, hidden, latest, unread: conversation.unread + unread };
}
