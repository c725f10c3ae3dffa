import type { Conversation } from '../../../../shared-kernel/records';
import { REACHED_ID_LENGTH } from '../../../../shared-kernel/wire/peer-messages';
import type { Network } from '../../network/network';
import type { PeerLink } from '../../network/peer-link';
import type { Timers } from '../../runtime/timers';
import type { Conversations } from '../conversations';
import type { LogChange } from '../event-log';
import { logsAhead, type Claim, type Claims } from './claim';
import { fitHeads } from './fit-heads';

/** Changes that come this close together, as in a catch-up, are told as one. */
const SOON_MS = 50;
const TRICKLE_MS = 5000;

export interface AnnouncerOptions {
  conversations: Conversations;
  network: Network;
  claims: Claims;
  timers: Timers;
}

/** The members of one conversation who have not been told of its last change. */
interface Untold {
  soon: Set<PeerLink>;
  /** The longest waiting first. */
  later: Set<PeerLink>;
  timers: Partial<Record<'soon' | 'later', true>>;
}

/**
 * Tells members what this profile holds. If each told all the others of every event, a room of 32 would send 1,000
 * frames a message. So those whom the author reached itself are told only at a trickle, in case its word was wrong.
 * HistorySync owns it.
 */
export class Announcer {
  private readonly untold = new Map<string, Untold>();

  constructor(private readonly options: AnnouncerOptions) {}

  tell(link: PeerLink, conversation: Conversation, afresh?: true): void {
    const { claims, timers } = this.options;
    const { id: conversationId, checksums = {} } = conversation;
    const untold = this.untold.get(conversationId);
    for (const links of [untold?.soon, untold?.later]) links?.delete(link);
    const claim = claims.find(conversationId, link);
    const heads = fitHeads(conversation.heads, claim);
    // Version 1 would only throw the checksums away.
    const extras = claim && !claim.checksums ? {} : { checksums, afresh, now: Math.max(0, timers.now()) };
    link.send({ type: 'heads', conversationId, heads, ...extras });
  }

  /** Gives whether a new event of ours was handed to anyone. */
  onChange({ conversation, published, push }: LogChange): boolean {
    const { id: conversationId } = conversation;
    const links = this.options.network.linksOf(conversation);
    if (published) {
      const reached = links.map(({ peerId }) => peerId.slice(0, REACHED_ID_LENGTH));
      for (const link of links)
        link.send({ type: 'events', conversationId, events: [published], pulled: false, reached });
    }
    for (const link of links) {
      // For the one who pushed, this is the receipt. For a member who could not take our event, it shows the gap.
      if (published || link.peerId === push?.from) this.tell(link, conversation);
      else
        this.owe(
          conversationId,
          link,
          push?.reached.includes(link.peerId.slice(0, REACHED_ID_LENGTH)) ? 'later' : 'soon',
        );
    }
    // Two people in a direct conversation may have further links. The one in use may be about to break, and another
    // may lead to a second copy of their profile.
    for (const link of this.options.network.everyLinkOf(conversation))
      if (!links.includes(link)) this.owe(conversationId, link, 'later');
    return published !== undefined && links.length > 0;
  }

  /** A member who turns out to hold something else is told at once. */
  onClaim(conversation: Conversation, { link, heads, checksums = {} }: Claim, isFirst: boolean): void {
    const isCut = isFirst && fitHeads(conversation.heads, undefined) !== conversation.heads;
    if (!isCut && !this.untold.get(conversation.id)?.later.has(link)) return;
    const differs = Object.entries(checksums).some(([logId, theirs]) => theirs !== conversation.checksums?.[logId]);
    if (isCut || differs || logsAhead(conversation.heads, heads).length > 0) this.owe(conversation.id, link, 'soon');
  }

  forget(conversationId: string, link: PeerLink): void {
    const untold = this.untold.get(conversationId);
    for (const links of [untold?.soon, untold?.later]) links?.delete(link);
  }

  private owe(conversationId: string, link: PeerLink, when: 'soon' | 'later'): void {
    const untold = this.untold.get(conversationId) ?? { soon: new Set(), later: new Set(), timers: {} };
    this.untold.set(conversationId, untold);
    untold[when].add(link);
    if (untold.timers[when]) return;
    untold.timers[when] = true;
    this.options.timers.after(when === 'soon' ? SOON_MS : TRICKLE_MS, () => {
      delete untold.timers[when];
      const conversation = this.options.conversations.find(conversationId);
      if (!conversation) return void this.untold.delete(conversationId);
      for (const one of [...untold[when]].slice(0, when === 'soon' ? undefined : 1)) {
        untold[when].delete(one);
        if (this.options.network.belongs(one, conversation)) this.tell(one, conversation);
      }
      const [next] = untold[when];
      if (next) this.owe(conversationId, next, when);
    });
  }
}
