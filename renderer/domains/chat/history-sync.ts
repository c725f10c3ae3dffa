import { timer, type Subscription } from 'rxjs';
import type { Heads, SignedEvent } from '../../../shared-kernel/chat/chat-events';
import type { PeerId } from '../../../shared-kernel/ids';
import type { Records } from '../../../shared-kernel/ipc/records-contract';
import { KIB, MAX_EVENT_CONTENT_LENGTH } from '../../../shared-kernel/limits';
import type { PeerMessageOf } from '../../../shared-kernel/wire/peer-messages';
import type { Conversation } from '../../../shared-kernel/records';
import type { Network } from '../network/network';
import type { PeerLink } from '../network/peer-link';
import type { Log } from '../runtime/log';
import { ownSeq } from './conversation-state';
import type { Conversations } from './conversations';
import type { EventLog, LogChange } from './event-log';
import { logIdOf } from './signed-events';

const EVENTS_PER_PULL = 50;
const LENGTH_PER_PULL = 256 * KIB;
const PULL_TIMEOUT_MS = 10_000;
/** What one peer may have waiting to be checked. The rest is dropped, and pulled later at our own pace. */
const MAX_BACKLOG_LENGTH = 2 * MAX_EVENT_CONTENT_LENGTH;
const MIN_BATCH_COST = 64 * KIB;

export interface SyncOptions {
  me: PeerId;
  records: Records;
  conversations: Conversations;
  events: EventLog;
  network: Network;
  /** Makes the direct conversation with this peer, if that is what the id names. */
  acceptDirect(peerId: PeerId, conversationId: string): Promise<void>;
  log: Log;
}

interface Peer {
  /** What it last said that it holds, by conversation. */
  heads: Map<string, Heads>;
  answering: Set<string>;
  backlog: number;
}

function lengthOf(event: SignedEvent): number {
  return event.head.length + (event.content?.length ?? 0);
}

function logsAhead(heads: Heads, of: Heads): string[] {
  return Object.keys(heads).filter((logId) => (heads[logId] ?? 0) > (of[logId] ?? 0));
}

/**
 * New events are pushed; all else is pulled. Members say what they hold on meeting and after each change, which is
 * also the acknowledgement, and whoever is behind pulls one batch at a time from one member who is ahead.
 */
export class HistorySync {
  private readonly peers = new Map<PeerLink, Peer>();
  private readonly pulls = new Map<string, { link: PeerLink; heads: Heads; timeout: Subscription }>();

  constructor(private readonly options: SyncOptions) {
    options.network.linked$.subscribe((link) => this.onLink(link));
    options.events.changes$.subscribe((change) => this.onChange(change));
  }

  /** Starts afresh with everyone, as when someone has been unblocked. */
  greetAll(): void {
    for (const link of this.peers.keys()) this.greet(link, 'pull');
  }

  private onLink(link: PeerLink): void {
    const peer: Peer = { heads: new Map(), answering: new Set(), backlog: 0 };
    this.peers.set(link, peer);
    link.closed$.subscribe(() => {
      this.peers.delete(link);
      for (const [id, pull] of this.pulls) if (pull.link === link) this.endPull(id);
    });
    link.messages$.subscribe((message) => {
      if (message.type !== 'heads' && message.type !== 'pull' && message.type !== 'events') return;
      this.onMessage(link, peer, message).catch((error: unknown) => this.options.log('Could not sync history', error));
    });
    this.greet(link, 'heads');
  }

  private greet(link: PeerLink, type: 'heads' | 'pull'): void {
    for (const conversation of this.options.conversations.all()) {
      const { id: conversationId, heads } = conversation;
      if (!this.options.network.belongs(link, conversation)) continue;
      link.send({ type: 'heads', conversationId, heads });
      if (type === 'pull') link.send({ type, conversationId, heads });
    }
  }

  private onChange({ conversation, published }: LogChange): void {
    const { network } = this.options;
    const { id: conversationId, heads } = conversation;
    if (published && network.linksOf(conversation).length > 0) {
      network.broadcast(conversation, { type: 'events', conversationId, events: [published], pulled: false });
      this.mark(conversation, 'sentSeq', heads);
    }
    network.broadcast(conversation, { type: 'heads', conversationId, heads });
  }

  private async onMessage(
    link: PeerLink,
    peer: Peer,
    message: PeerMessageOf<'heads' | 'pull' | 'events'>,
  ): Promise<void> {
    const { conversations, network } = this.options;
    const id = message.conversationId;
    const hasHistory = message.type === 'heads' && Object.keys(message.heads).length > 0;
    if (hasHistory && !conversations.find(id)) await this.options.acceptDirect(link.peerId, id);
    const conversation = conversations.find(id);
    if (!conversation || !network.belongs(link, conversation)) return;
    if (message.type === 'events') return this.onEvents(link, peer, message);
    this.mark(conversation, 'deliveredSeq', message.heads);
    if (message.type === 'pull') return this.answer(link, peer, conversation, message.heads);
    peer.heads.set(id, message.heads);
    // Events that came just before these heads may still be being stored.
    if (peer.backlog === 0) this.pullIfBehind(id);
  }

  private async onEvents(
    link: PeerLink,
    peer: Peer,
    { conversationId: id, events, pulled }: PeerMessageOf<'events'>,
  ): Promise<void> {
    const cost = Math.max(
      MIN_BATCH_COST,
      events.reduce((sum, event) => sum + lengthOf(event), 0),
    );
    if (peer.backlog > 0 && peer.backlog + cost > MAX_BACKLOG_LENGTH) return;
    peer.backlog += cost;
    try {
      const stored = await this.options.events.ingest(id, events);
      const pull = this.pulls.get(id);
      if (!pulled || pull?.link !== link) return;
      // It claimed more than it gave, so it is not asked again until it makes a new claim.
      if (stored === 0 && pull.heads === this.options.conversations.find(id)?.heads) peer.heads.delete(id);
      this.endPull(id);
    } finally {
      // What could not be stored, as on a full disk, is pulled again each time that a pull runs out.
      peer.backlog -= cost;
      if (peer.backlog === 0) for (const claimed of peer.heads.keys()) this.pullIfBehind(claimed);
    }
  }

  private pullIfBehind(conversationId: string): void {
    const heads = this.options.conversations.find(conversationId)?.heads;
    if (!heads || this.pulls.has(conversationId)) return;
    const [link, peer] =
      [...this.peers].find(([, other]) => logsAhead(other.heads.get(conversationId) ?? {}, heads).length > 0) ?? [];
    if (!link || !peer) return;
    // To the back of the line, so that one member can't keep the others waiting.
    this.peers.delete(link);
    this.peers.set(link, peer);
    const timeout = timer(PULL_TIMEOUT_MS).subscribe(() => this.endPull(conversationId));
    this.pulls.set(conversationId, { link, timeout, heads });
    link.send({ type: 'pull', conversationId, heads });
  }

  private endPull(conversationId: string): void {
    this.pulls.get(conversationId)?.timeout.unsubscribe();
    this.pulls.delete(conversationId);
    this.pullIfBehind(conversationId);
  }

  private async answer(link: PeerLink, peer: Peer, conversation: Conversation, theirs: Heads): Promise<void> {
    const { id: conversationId } = conversation;
    if (peer.answering.has(conversationId)) return;
    peer.answering.add(conversationId);
    const events: SignedEvent[] = [];
    const sent: Heads = {};
    let length = 0;
    try {
      for (const logId of logsAhead(conversation.heads, theirs)) {
        const limit = EVENTS_PER_PULL - events.length;
        if (limit === 0 || length > LENGTH_PER_PULL) break;
        for (const { event, seq } of await this.options.records['get-events']({
          conversationId,
          logId,
          after: theirs[logId] ?? 0,
          limit,
        })) {
          if (length > LENGTH_PER_PULL) break;
          events.push(event);
          length += lengthOf(event);
          sent[logId] = seq;
        }
      }
    } finally {
      peer.answering.delete(conversationId);
    }
    link.send({ type: 'events', conversationId, events, pulled: true });
    this.mark(this.options.conversations.find(conversationId) ?? conversation, 'sentSeq', sent);
  }

  private mark(conversation: Conversation, field: 'sentSeq' | 'deliveredSeq', heads: Heads): void {
    const { me, conversations } = this.options;
    const seq = Math.min(heads[logIdOf({ author: me, log: conversation.log })] ?? 0, ownSeq(conversation, me));
    if (seq > conversation[field]) conversations.update(conversation.id, { [field]: seq });
  }
}
