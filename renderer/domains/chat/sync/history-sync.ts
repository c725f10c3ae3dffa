import type { SignedEvent } from '../../../../shared-kernel/chat/chat-events';
import type { PeerId } from '../../../../shared-kernel/ids';
import { KIB, MAX_EVENT_CONTENT_LENGTH } from '../../../../shared-kernel/limits';
import type { Conversation } from '../../../../shared-kernel/records';
import type { PeerMessage, PeerMessageOf } from '../../../../shared-kernel/wire/peer-messages';
import type { PeerLink } from '../../network/peer-link';
import type { ClockWatch } from '../clock-watch';
import { ownLogId, ownSeq } from '../conversation-state';
import type { LogChange } from '../event-log';
import { Announcer } from './announcer';
import { answerComparison, answerPull } from './answers';
import { Claims } from './claim';
import { Puller, type PullerOptions } from './puller';
import { Receipts, type ReceiptsOptions } from './receipts';

/** What one peer may have waiting to be checked. The rest is dropped, and pulled later at our own pace. */
const MAX_BACKLOG_LENGTH = 2 * MAX_EVENT_CONTENT_LENGTH;
const MIN_BATCH_COST = 64 * KIB;

export interface SyncOptions extends Omit<PullerOptions, 'claims' | 'receipts'>, ReceiptsOptions {
  clock: ClockWatch;
  /** Makes the direct conversation with this peer, if that is what the id names. */
  acceptDirect(peerId: PeerId, conversationId: string): Promise<void>;
}

interface Peer {
  /** The conversations that have been spoken of on this link. */
  conversations: Set<string>;
  answering: Set<string>;
  backlog: number;
  /** Its last claim that was not for us to take, kept for when the person is unblocked. */
  ignored?: PeerMessageOf<'heads'>;
}

function lengthOf(event: SignedEvent): number {
  return event.head.length + (event.content?.length ?? 0);
}

/**
 * Keeps members' histories equal. New events are pushed, and all else is pulled: members say what they hold, and
 * whoever lacks something asks one member for one batch at a time. `startChat` owns it, for the peer's life.
 */
export class HistorySync {
  private readonly peers = new Map<PeerLink, Peer>();
  private readonly claims = new Claims();
  private readonly receipts: Receipts;
  private readonly announcer: Announcer;
  private readonly puller: Puller;

  constructor(private readonly options: SyncOptions) {
    const { claims } = this;
    const receipts = (this.receipts = new Receipts(options));
    this.announcer = new Announcer({ ...options, claims });
    this.puller = new Puller({ ...options, claims, receipts });
    options.network.linked$.subscribe((link) => this.onLink(link));
    options.events.changes$.subscribe((change) => this.onChange(change));
  }

  /** Starts afresh with everyone, as when someone has been unblocked or the vault unlocked. */
  greetAll(): void {
    for (const [link, peer] of this.peers) {
      this.greet(link, peer, true);
      if (peer.ignored) this.receive(link, peer, peer.ignored);
      for (const id of peer.conversations) this.puller.next(id);
    }
  }

  private onLink(link: PeerLink): void {
    const peer: Peer = { conversations: new Set(), answering: new Set(), backlog: 0 };
    this.peers.set(link, peer);
    link.closed$.subscribe(() => {
      this.peers.delete(link);
      this.options.clock.hear(link.peerId, undefined);
      for (const id of peer.conversations)
        for (const part of [this.claims, this.announcer, this.puller]) part.forget(id, link);
    });
    link.messages$.subscribe((message) => this.receive(link, peer, message));
    this.greet(link, peer);
  }

  private greet(link: PeerLink, peer: Peer, afresh?: true): void {
    const { conversations, network } = this.options;
    for (const conversation of conversations.all()) {
      if (!network.belongs(link, conversation)) continue;
      peer.conversations.add(conversation.id);
      this.announcer.tell(link, conversation, afresh);
    }
  }

  private onChange(change: LogChange): void {
    const { conversations, me } = this.options;
    const { id } = change.conversation;
    this.receipts.remember(change.conversation);
    if (this.announcer.onChange(change)) this.receipts.markSent(change.conversation, ownSeq(change.conversation, me));
    if (change.published) return;
    // Our own lost events may have come back, and so made a receipt of what a member has already said.
    if (
      change.conversation.deliveredSeq < ownSeq(change.conversation, me) ||
      change.added.some(({ author }) => author === me)
    )
      for (const claim of this.claims.of(id)) this.receipts.count(conversations.get(id), claim);
  }

  private receive(link: PeerLink, peer: Peer, message: PeerMessage): void {
    const { type } = message;
    if (type !== 'heads' && type !== 'pull' && type !== 'compare' && type !== 'events') return;
    this.onMessage(link, peer, message).catch((error: unknown) => this.options.log('Could not sync history', error));
  }

  private async onMessage(
    link: PeerLink,
    peer: Peer,
    message: PeerMessageOf<'heads' | 'pull' | 'compare' | 'events'>,
  ): Promise<void> {
    const { conversations, network } = this.options;
    const id = message.conversationId;
    const hasHistory = message.type === 'heads' && Object.keys(message.heads).length > 0;
    if (hasHistory && !conversations.find(id)) await this.options.acceptDirect(link.peerId, id);
    const conversation = conversations.find(id);
    if (!this.peers.has(link)) return;
    if (!conversation || !network.belongs(link, conversation)) {
      if (message.type === 'heads') peer.ignored = message;
      return;
    }
    peer.conversations.add(id);
    if (message.type === 'heads') return this.onHeads(link, peer, conversation, message);
    if (message.type === 'events') return this.onEvents(link, peer, message);
    return this.answer(link, peer, conversation, message);
  }

  private onHeads(link: PeerLink, peer: Peer, conversation: Conversation, message: PeerMessageOf<'heads'>): void {
    if (peer.ignored?.conversationId === conversation.id) peer.ignored = undefined;
    if (message.now !== undefined) this.options.clock.hear(link.peerId, message.now);
    const isFirst = !this.claims.find(conversation.id, link);
    const claim = this.claims.note(link, message);
    this.receipts.count(conversation, claim);
    // Events that came just before these heads may still be being stored.
    if (peer.backlog > 0) return;
    this.announcer.onClaim(conversation, claim, isFirst);
    this.puller.next(conversation.id);
  }

  private async onEvents(link: PeerLink, peer: Peer, message: PeerMessageOf<'events'>): Promise<void> {
    const { conversationId: id, events, pulled, reached = [] } = message;
    const cost = Math.max(
      MIN_BATCH_COST,
      events.reduce((sum, event) => sum + lengthOf(event), 0),
    );
    if (peer.backlog > 0 && peer.backlog + cost > MAX_BACKLOG_LENGTH) return;
    peer.backlog += cost;
    try {
      const onStored = pulled ? this.puller.onAnswer(id, link, events) : undefined;
      const stored = await this.options.events.ingest(id, events, pulled ? undefined : { from: link.peerId, reached });
      onStored?.(stored);
    } finally {
      peer.backlog -= cost;
      if (peer.backlog === 0) for (const claimed of peer.conversations) this.puller.next(claimed);
    }
  }

  private async answer(
    link: PeerLink,
    peer: Peer,
    conversation: Conversation,
    request: PeerMessageOf<'pull' | 'compare'>,
  ): Promise<void> {
    const { me, records, conversations } = this.options;
    const { id: conversationId } = conversation;
    if (peer.answering.has(conversationId)) return;
    peer.answering.add(conversationId);
    try {
      const { events, sent } =
        request.type === 'pull'
          ? await answerPull(records, conversation, request.heads)
          : { events: await answerComparison(records, conversation, request), sent: undefined };
      link.send({ type: 'events', conversationId, events, pulled: true });
      this.receipts.markSent(conversations.find(conversationId) ?? conversation, sent?.[ownLogId(conversation, me)]);
    } finally {
      peer.answering.delete(conversationId);
    }
  }
}
