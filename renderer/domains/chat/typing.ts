import { BehaviorSubject, timer, type Subscription } from 'rxjs';
import type { PeerId } from '../../../shared-kernel/ids';
import type { Network } from '../network/network';
import type { Timers } from '../runtime/timers';
import type { Conversations } from './conversations';
import type { EventLog } from './event-log';

const REPEAT_MS = 3000;
const SHOWN_MS = 5000;

export interface TypingOptions {
  network: Network;
  conversations: Conversations;
  events: EventLog;
  timers: Timers;
}

/** Who is typing. It is never stored. `startChat` owns it, for the peer's life. */
export class Typing {
  readonly changed$ = new BehaviorSubject<void>(undefined);
  private readonly typists = new Map<string, Subscription>();
  private readonly lastSent = new Map<string, number>();

  constructor(private readonly options: TypingOptions) {
    const { network, conversations, events } = options;
    network.linked$.subscribe((link) =>
      link.messages$.subscribe((message) => {
        const conversation = message.type === 'typing' ? conversations.find(message.conversationId) : undefined;
        if (conversation && network.belongs(link, conversation)) this.start(`${conversation.id}:${link.peerId}`);
      }),
    );
    events.changes$.subscribe(({ conversation, added, published }) => {
      if (published) this.lastSent.delete(conversation.id);
      for (const { author } of added) this.stop(`${conversation.id}:${author}`);
    });
  }

  isTyping(conversationId: string, peerId: PeerId): boolean {
    return this.typists.has(`${conversationId}:${peerId}`);
  }

  announce(conversationId: string): void {
    const conversation = this.options.conversations.find(conversationId);
    const now = this.options.timers.elapsed();
    if (!conversation || now - (this.lastSent.get(conversationId) ?? -Infinity) < REPEAT_MS) return;
    this.lastSent.set(conversationId, now);
    this.options.network.broadcast(conversation, { type: 'typing', conversationId });
  }

  private start(key: string): void {
    const earlier = this.typists.get(key);
    earlier?.unsubscribe();
    this.typists.set(
      key,
      timer(SHOWN_MS, this.options.timers).subscribe(() => this.stop(key)),
    );
    if (!earlier) this.changed$.next();
  }

  private stop(key: string): void {
    this.typists.get(key)?.unsubscribe();
    if (this.typists.delete(key)) this.changed$.next();
  }
}
