import type { PeerId } from '../../../../shared-kernel/ids';
import type { Conversation } from '../../../../shared-kernel/records';
import { computerOf, isPrivateUrl } from '../../../../shared-kernel/relay/private-host';
import { MAX_OTHERS_RELAYS, MAX_RELAYS_PER_CONVERSATION } from '../../../../shared-kernel/relay/relay-limits';
import type { RelayQuestion } from '../relay';

export interface PlanFacts {
  me: PeerId;
  conversations: readonly Conversation[];
  /** The URLs in this person's settings. */
  own: readonly string[];
  blocked: readonly PeerId[];
  /** What this person has answered about private addresses. */
  answers: ReadonlyMap<string, boolean>;
}

/** Which relays are asked for whose mail. */
export interface RelayPlan {
  byConversation: ReadonlyMap<string, readonly string[]>;
  /** People from this person's rooms who could begin a direct conversation by mail, with the relays that they name. */
  acquaintances: readonly { peerId: PeerId; urls: readonly string[] }[];
  questions: readonly RelayQuestion[];
  /** False for a private address that this person has neither chosen nor agreed to. */
  permits(url: string): boolean;
}

/** A relay's URL, and who named it first: nobody, if the invite did. */
type Named = Map<string, PeerId | undefined>;

/** The invite's come first, and then the members' by seniority, so that a crowd of new keys displaces nobody. */
function namedIn({ room, members, relays = {} }: Conversation, ignored: ReadonlySet<PeerId>): Named {
  const named: Named = new Map(room?.relays?.map((url) => [url, undefined]));
  for (const left of [false, true]) {
    for (const [peerId, member] of Object.entries(members)) {
      if (member.left !== left || ignored.has(peerId)) continue;
      for (const url of relays[peerId]?.urls ?? []) {
        if (named.size < MAX_RELAYS_PER_CONVERSATION && !named.has(url)) named.set(url, peerId);
      }
    }
  }
  return named;
}

/** Each list's first, then each list's second, and so on. */
function inTurns(lists: readonly string[][]): string[] {
  return Array.from({ length: MAX_RELAYS_PER_CONVERSATION }, (_, at) => lists.flatMap((list) => list[at] ?? [])).flat();
}

export function planRelays({ me, conversations, own, blocked, answers }: PlanFacts): RelayPlan {
  const ignored = new Set([me, ...blocked]);
  const rooms = conversations.filter(({ room, left }) => room && !left).sort((a, b) => b.createdAt - a.createdAt);
  const directs = conversations.filter(({ peerId }) => peerId && !ignored.has(peerId));
  const named = new Map([...rooms, ...directs].map((one) => [one, namedIn(one, ignored)]));
  const urlsIn = (conversation: Conversation): string[] => [...(named.get(conversation)?.keys() ?? [])];

  // By joining a room, this person chose to talk to the computer that its server is on.
  const chosen = new Set(own);
  for (const one of rooms) {
    const servers = one.room?.servers.map(computerOf) ?? [];
    for (const url of urlsIn(one)) if (servers.includes(computerOf(url))) chosen.add(url);
  }
  const permits = (url: string): boolean =>
    own.includes(url) || (answers.get(url) ?? (chosen.has(url) || !isPrivateUrl(url)));

  // Anyone in a room can begin a direct conversation, so those get only the places that the rooms leave.
  const ranked = new Set([...inTurns(rooms.map(urlsIn)), ...inTurns(directs.map(urlsIn))]);
  const others = [...ranked].filter((url) => !own.includes(url) && permits(url)).slice(0, MAX_OTHERS_RELAYS);
  const used = new Set([...own, ...others]);

  const byPerson = new Map<PeerId, string[]>();
  for (const { relays = {} } of rooms) {
    for (const [peerId, { urls }] of Object.entries(relays)) {
      const usable = ignored.has(peerId) ? [] : urls.filter((url) => used.has(url));
      if (usable.length > 0) byPerson.set(peerId, [...new Set([...(byPerson.get(peerId) ?? []), ...usable])]);
    }
  }

  const byConversation = new Map<string, readonly string[]>();
  // A room that was left is no longer read, but its members still have to be told of the leaving.
  for (const { id, left } of conversations) if (left) byConversation.set(id, own);
  for (const one of named.keys()) {
    const theirs = [...urlsIn(one).filter((url) => used.has(url)), ...(byPerson.get(one.peerId ?? '') ?? [])];
    byConversation.set(one.id, [...new Set([...own, ...theirs])]);
  }
  for (const { peerId = '' } of directs) byPerson.delete(peerId);

  const questions = [...named].flatMap(([{ id: conversationId }, urls]) =>
    [...urls].flatMap(([url, namedBy]) => (answers.has(url) || permits(url) ? [] : { conversationId, url, namedBy })),
  );
  const acquaintances = [...byPerson].map(([peerId, urls]) => ({ peerId, urls }));
  return { byConversation, acquaintances, questions, permits };
}
