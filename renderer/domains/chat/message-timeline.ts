import { BehaviorSubject, Subscription, type Observable } from 'rxjs';
import type { PeerId } from '../../../shared-kernel/ids';
import type { Records } from '../../../shared-kernel/ipc/records-contract';
import type { Message } from '../../../shared-kernel/records';
import type { Unsigned } from '../attachment/early/unsigned';
import type { ShownMessage, Timeline, TimelineState } from './chat';
import type { LogChange } from './event-log';
import { showUnsigned } from './unsigned-message';

const PAGE = 60;
/** With more unread than this, a conversation opens at its newest message. */
const MAX_UNREAD_LOADED = 600;
/** High enough never to reach zero, however far back the reader goes. */
const FIRST_INDEX = 1_000_000_000;

/** A contiguous run of a conversation's messages, read a page at a time. */
export class MessageTimeline implements Timeline {
  readonly state$ = new BehaviorSubject<TimelineState>({
    loaded: false,
    messages: [],
    firstIndex: FIRST_INDEX,
    hasOlder: false,
    hasNewer: false,
  });
  private readonly subscription = new Subscription();
  private messages: Message[] = [];
  private early = new Map<Unsigned, ShownMessage>();
  private blocked: readonly PeerId[] = [];
  private ends = { loaded: false, hasOlder: false, hasNewer: false };
  /** Changes that came while a page was being read, and that the page may or may not include. */
  private missed: Message[] | undefined;

  constructor(
    private readonly records: Records,
    private readonly conversationId: string,
    changes$: Observable<LogChange>,
    blocked$: Observable<readonly PeerId[]>,
    early$: Observable<readonly Unsigned[]>,
  ) {
    this.subscription.add(
      changes$.subscribe(({ conversation, added, changed }) => {
        if (conversation.id !== conversationId || added.length + changed.length === 0) return;
        this.missed?.push(...added, ...changed);
        this.merge(this.within([...added, ...changed]));
      }),
    );
    this.subscription.add(
      blocked$.subscribe((blocked) => {
        this.blocked = blocked;
        this.merge([]);
      }),
    );
    this.subscription.add(
      early$.subscribe((all) => {
        const here = all.filter(({ content }) => content.conversationId === conversationId);
        if (here.length + this.early.size === 0) return;
        this.early = new Map(here.map((one) => [one, this.early.get(one) ?? showUnsigned(one)]));
        this.merge([]);
      }),
    );
  }

  open(aroundMessageId?: string, unread = 0): Promise<void> {
    return this.load(async () => {
      const [centre] = aroundMessageId ? await this.records['get-messages-by-id']({ ids: [aroundMessageId] }) : [];
      const limit = centre || unread > MAX_UNREAD_LOADED ? PAGE : PAGE + unread;
      const older = await this.page({ before: centre?.order }, limit);
      const newer = centre ? await this.page({ after: centre.order }) : [];
      this.ends = { loaded: true, hasOlder: older.length === limit, hasNewer: newer.length === PAGE };
      return [...older, ...(centre ? [centre] : []), ...newer];
    });
  }

  loadOlder(): Promise<void> {
    return this.extend('hasOlder', { before: this.messages[0]?.order });
  }

  loadNewer(): Promise<void> {
    return this.extend('hasNewer', { after: this.messages.at(-1)?.order });
  }

  close(): void {
    this.subscription.unsubscribe();
  }

  private async extend(end: 'hasOlder' | 'hasNewer', from: { before?: string; after?: string }): Promise<void> {
    if (!this.ends[end] || this.missed) return;
    const shown = this.state$.value.messages.length;
    await this.load(async () => {
      const page = await this.page(from);
      this.ends = { ...this.ends, [end]: page.length === PAGE };
      return page;
    });
    // A page of nothing but blocked people gives the list no reason to ask again.
    if (this.state$.value.messages.length === shown) await (end === 'hasOlder' ? this.loadOlder() : this.loadNewer());
  }

  private async load(read: () => Promise<Message[]>): Promise<void> {
    const missed: Message[] = (this.missed = []);
    try {
      this.absorb(await read());
    } finally {
      this.missed = undefined;
    }
    this.merge(this.within(missed));
  }

  private page(from: { before?: string; after?: string }, limit = PAGE): Promise<Message[]> {
    return this.records['get-messages']({ conversationId: this.conversationId, ...from, limit });
  }

  /** One that falls beyond an end that has more is left for the page that will hold it. */
  private within(messages: readonly Message[]): Message[] {
    const { loaded, hasOlder, hasNewer } = this.ends;
    const [first, last] = [this.messages[0]?.order ?? '', this.messages.at(-1)?.order ?? ''];
    const isInside = ({ order }: Message): boolean => (!hasOlder || order >= first) && (!hasNewer || order <= last);
    // A misdated message can move out of the run when it is given its place.
    const gone = new Set(messages.filter((message) => !isInside(message)).map(({ id }) => id));
    if (gone.size > 0) this.messages = this.messages.filter(({ id }) => !gone.has(id));
    return messages.filter((message) => loaded && isInside(message));
  }

  private absorb(messages: readonly Message[]): void {
    const byId = new Map([...this.messages, ...messages].map((message) => [message.id, message]));
    this.messages = [...byId.values()].sort((a, b) => (a.order < b.order ? -1 : 1));
  }

  private merge(incoming: readonly Message[]): void {
    this.absorb(incoming);
    const before = this.state$.value;
    const messages = this.messages.filter(({ author }) => !this.blocked.includes(author));
    const top = before.messages.find(({ early }) => !early);
    const prepended = top ? messages.filter(({ order }) => order < top.order).length : 0;
    const { loaded, hasNewer } = this.ends;
    const early = loaded && !hasNewer ? [...this.early.values()] : [];
    const unsigned = early.filter(({ id }) => !messages.some((message) => message.id === id));
    this.state$.next({ ...this.ends, messages: [...messages, ...unsigned], firstIndex: before.firstIndex - prepended });
  }
}
