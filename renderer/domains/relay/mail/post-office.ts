import { BehaviorSubject, interval, merge, throttleTime } from 'rxjs';
import { errorKind } from '../../../../shared-kernel/errors/ferry-error';
import { describeError } from '../../../../shared-kernel/errors/describe';
import type { Conversation } from '../../../../shared-kernel/records';
import { ownSeq } from '../../chat/conversation-state';
import { headOf } from '../../chat/signed-events';
import type { ConversationView } from '../../chat/chat';
import type { Live } from '../../runtime/live';
import type { Settings } from '../../settings/settings';
import type { Log } from '../../runtime/log';
import type { Timers } from '../../runtime/timers';
import { Backoff } from '../backoff';
import { MailReader, type MailReaderOptions } from './mail-reader';
import { isAnyoneAbsent, mailRoutes, type MailRoute } from './mail-routes';
import { MailWriter, type MailWriterOptions } from './mail-writer';

const CHECK_MS = 10_000;
const SETTLE_MS = 200;

export interface PostOfficeOptions extends MailReaderOptions, MailWriterOptions {
  views$: Live<readonly ConversationView[]>;
  settings$: Live<Settings>;
  timers: Timers;
  log: Log;
}

/** Decides when mailboxes are read and written. */
export class PostOffice {
  /** Why posting to one of this person's own relays fails, by route. */
  readonly problems$ = new BehaviorSubject<ReadonlyMap<string, string>>(new Map());
  private readonly reader: MailReader;
  private readonly writer: MailWriter;
  private readonly backoff: Backoff;
  /** Relays that are being checked, and routes that are being posted to. */
  private readonly busy = new Set<string>();
  private readonly checked = new Set<string>();
  /** By conversation: our events up to this `seq` are posted even if everyone is online. */
  private readonly due = new Map<string, number>();
  private routes: MailRoute[] = [];

  constructor(private readonly options: PostOfficeOptions) {
    this.reader = new MailReader(options);
    this.writer = new MailWriter(options);
    const { views$, settings$, events, timers } = options;
    this.backoff = new Backoff(timers);
    events.changes$.subscribe(({ conversation, published }) => {
      const head = published && headOf(published);
      const isInUse = (): boolean => this.storedUntil(conversation, 1) !== undefined;
      if (head?.type === 'stored' || (head?.type === 'delete' && isInUse())) this.due.set(conversation.id, head.seq);
    });
    settings$.subscribe(() => this.routes.forEach(({ id }) => this.backoff.clear(id)));
    merge(views$, settings$)
      .pipe(throttleTime(SETTLE_MS, timers, { leading: false, trailing: true }))
      .subscribe(() => this.refresh());
    interval(CHECK_MS, timers).subscribe(() => this.check(this.routes));
  }

  /** When the last mailbox that holds our log up to `seq` expires. */
  storedUntil(conversation: Conversation, seq: number): number | undefined {
    const holding = this.routesOf(conversation).filter((route) => this.writer.postedIn(route, conversation) >= seq);
    const until = Math.max(...holding.map(({ id }) => this.options.table.get(id)?.expiresAt ?? 0));
    return until > this.options.timers.now() ? until : undefined;
  }

  hasMailbox(conversation: Conversation): boolean {
    return this.routesOf(conversation).length > 0;
  }

  problemOf(conversation: Conversation): string | undefined {
    return this.routesOf(conversation)
      .map(({ id }) => this.problems$.value.get(id))
      .find(Boolean);
  }

  private routesOf({ id }: Conversation): MailRoute[] {
    return this.routes.filter(({ conversationId }) => conversationId === id);
  }

  private refresh(): void {
    const { identity, conversations, settings$ } = this.options;
    this.routes = mailRoutes(identity, conversations.all(), settings$.value);
    this.check(this.routes.filter(({ id }) => !this.checked.has(id)));
    for (const route of this.routes) void this.post(route);
  }

  private check(routes: readonly MailRoute[]): void {
    const joined = routes.filter(({ conversationId }) => !this.options.conversations.find(conversationId)?.left);
    for (const url of new Set(joined.map((route) => route.url))) {
      if (this.busy.has(url)) continue;
      const ofRelay = joined.filter((route) => route.url === url);
      for (const { id } of ofRelay) this.checked.add(id);
      this.busy.add(url);
      // A relay that is away is simply asked again at the next check.
      void this.reader
        .check(url, ofRelay)
        .catch((error: unknown) => errorKind(error) === 'unexpected' && this.options.log('Could not read mail', error))
        .then(() => {
          this.busy.delete(url);
          this.refresh();
        });
    }
  }

  private async post(route: MailRoute): Promise<void> {
    const { id, conversationId } = route;
    const view = this.options.views$.value.find((one) => one.id === conversationId);
    if (!view || this.busy.has(id) || this.backoff.isWaiting(id)) return;
    const wanted = isAnyoneAbsent(view) ? ownSeq(view, this.options.identity.id) : (this.due.get(conversationId) ?? 0);
    if (this.writer.postedIn(route, view) >= Math.min(wanted, ownSeq(view, this.options.identity.id))) return;
    this.busy.add(id);
    try {
      await this.writer.post(route, view);
      this.backoff.clear(id);
      this.setProblem(id, undefined);
    } catch (error) {
      this.backoff.later(id, () => this.refresh());
      if (route.token && errorKind(error) !== 'no-mailbox') this.setProblem(id, describeError(error));
    }
    this.busy.delete(id);
    this.options.timers.after(SETTLE_MS, () => this.refresh());
  }

  private setProblem(id: string, problem: string | undefined): void {
    const problems = new Map(this.problems$.value);
    if (problem === undefined) problems.delete(id);
    else problems.set(id, problem);
    this.problems$.next(problems);
  }
}
