import type { PeerId } from '../../../../shared-kernel/ids';
import type { Conversation } from '../../../../shared-kernel/records';
import { relaysOf } from '../../chat/conversation-state';
import type { ConversationView } from '../../chat/chat';
import type { Identity } from '../../identity/identity';
import type { Settings } from '../../settings/settings';
import type { Mailbox } from '../engine/engine-contract';

const MAX_RELAYS_PER_CONVERSATION = 16;

/** One conversation's mailbox on one relay. */
export interface MailRoute extends Mailbox {
  id: string;
  conversationId: string;
  /** For a direct conversation, which this profile may not have heard of yet. */
  peerId?: PeerId;
  /** Empty unless the relay is this person's own. */
  token: string;
}

/** Until someone has joined, whoever has the invite counts as absent. */
export function isAnyoneAbsent({ people }: ConversationView): boolean {
  const others = people.filter(({ me, left, blocked }) => !me && !left && !blocked);
  return others.length === 0 || others.some(({ online }) => !online);
}

/** Every mailbox that may hold something for this person: each room's, and one with each person in any of them. */
export function mailRoutes(
  identity: Identity,
  conversations: readonly Conversation[],
  { relays, blocked }: Pick<Settings, 'relays' | 'blocked'>,
): MailRoute[] {
  const via = (
    theirs: readonly string[],
    mailbox: Pick<MailRoute, 'conversationId' | 'secret' | 'peerId'>,
  ): MailRoute[] =>
    [...new Set([...relays.map(({ url }) => url), ...theirs])].slice(0, MAX_RELAYS_PER_CONVERSATION).map((url) => ({
      ...mailbox,
      id: `${mailbox.conversationId} ${url}`,
      url,
      token: relays.find((relay) => relay.url === url)?.token ?? '',
    }));
  const rooms = conversations.flatMap((one) =>
    one.room ? via(relaysOf(one, [...blocked, identity.id]), { conversationId: one.id, secret: one.room.secret }) : [],
  );
  const people = new Set(
    conversations.flatMap(({ members, peerId }) => [...Object.keys(members), ...(peerId ? [peerId] : [])]),
  );
  const direct = [...people].flatMap((peerId) => {
    if (peerId === identity.id || blocked.includes(peerId)) return [];
    const theirs = conversations.flatMap((one) => one.relays?.[peerId]?.urls ?? []);
    const keys = theirs.length + relays.length > 0 ? identity.directKeys(peerId) : undefined;
    return keys ? via(theirs, { ...keys, peerId }) : [];
  });
  return [...rooms, ...direct];
}
