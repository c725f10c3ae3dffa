import { auditTime, distinctUntilChanged, map, merge, skip, Subject, timer, type Observable } from 'rxjs';
import { problemOf } from '../../../../shared-kernel/errors/ferry-error';
import type { Problem } from '../../../../shared-kernel/errors/problem';
import type { Conversation } from '../../../../shared-kernel/records';
import { MAX_CHECKED_MAILBOXES } from '../../../../shared-kernel/relay/protocol';
import { headOf } from '../../chat/signed-events';
import type { Live } from '../../runtime/live';
import { Backoff, PATIENT_WAIT_MS } from '../backoff';
import type { RelayPlan } from '../directory/relay-plan';
import { MailExchange, type MailExchangeOptions, type Posting } from './mail-exchange';
import { routeIdOf, type MailRoute } from './visit';

const POLL_MS = 10_000;
const SETTLE_MS = 200;
/** Of those with whom there is no direct conversation yet. They take turns, so a poll costs the same however many there are. */
const ACQUAINTANCES_PER_POLL = 128;

export interface PostOfficeOptions extends MailExchangeOptions {
  plan$: Live<RelayPlan>;
}

/**
 * Decides when each mailbox is visited: at every poll, and as soon as there is something to post. A relay has one
 * round of visits going at a time, and one that fails is left alone for ever longer. `startRelay` owns it until the peer stops.
 */
export class PostOffice {
  /** What `postingsOf` gives may have changed. */
  readonly changed$: Observable<unknown>;
  private readonly exchange: MailExchange;
  private readonly backoffs: Record<'own' | 'others', Backoff>;
  /** By relay, while it has a round going: the mailboxes still to visit. */
  private readonly rounds = new Map<string, Map<string, MailRoute>>();
  private readonly outages = new Map<string, Problem>();
  private readonly outagesChanged$ = new Subject<void>();
  /** Routes and acquaintances that have had their first poll. */
  private readonly polled = new Set<string>();
  /** Conversations in which this person has just written. */
  private readonly written = new Set<string>();
  private readonly written$ = new Subject<void>();

  constructor(private readonly options: PostOfficeOptions) {
    const { timers, events, plan$, recipients, settings$, table, conversations } = options;
    this.exchange = new MailExchange(options);
    this.backoffs = { own: new Backoff(timers), others: new Backoff(timers, PATIENT_WAIT_MS) };
    this.changed$ = merge(table.changed$, this.exchange.changed$, this.outagesChanged$, plan$);

    for (const [id] of table.entries())
      if (!conversations.find(id.slice(0, id.indexOf(' ')))) this.report(table.set(id, undefined));

    events.changes$.subscribe(({ conversation, published }) => {
      const head = published && headOf(published);
      if (head?.type === 'stored') this.exchange.insist(conversation.id, head.log, head.seq);
      if (head) this.sendSoon(conversation.id);
    });
    this.written$.pipe(auditTime(SETTLE_MS, timers)).subscribe(() => this.sendWritten());
    this.exchange.due$.subscribe((route) => this.isPlanned(route) && this.visit([route]));
    recipients.departed$.subscribe(() => this.visit(this.outgoingIn(conversations.all())));
    settings$
      .pipe(
        map(({ relays }) => JSON.stringify(relays)),
        distinctUntilChanged(),
        skip(1),
      )
      .subscribe(() => conversations.all().forEach((conversation) => this.retry(conversation)));
    plan$.pipe(skip(1)).subscribe(() => this.report(this.poll(true)));
    timer(0, POLL_MS, timers).subscribe(() => this.report(this.poll(false)));
  }

  /** Where our present log, up to `seq`, stands with each of the conversation's mailboxes. */
  postingsOf(conversation: Conversation, seq: number): Posting[] {
    return this.routesOf(conversation).map((route) =>
      this.exchange.postingOf(route, conversation, seq, this.outages.get(route.url)),
    );
  }

  /** Has one of our logs posted up to `seq`, even if everyone is online. */
  insist(conversationId: string, log: string, seq: number): void {
    this.exchange.insist(conversationId, log, seq);
  }

  retry(conversation: Conversation): void {
    for (const route of this.routesOf(conversation)) this.report(this.exchange.retry(route));
    this.sendSoon(conversation.id);
  }

  private report(work: Promise<unknown>): void {
    work.catch((error: unknown) => this.options.log('Could not keep track of mail', error));
  }

  private routesOf({ id: conversationId, peerId }: Conversation): MailRoute[] {
    return (
      this.options.plan$.value.byConversation.get(conversationId)?.map((url) => ({ conversationId, url, peerId })) ?? []
    );
  }

  private isPlanned({ conversationId, url }: MailRoute): boolean {
    return this.options.plan$.value.byConversation.get(conversationId)?.includes(url) ?? false;
  }

  private outgoingIn(conversations: readonly Conversation[]): MailRoute[] {
    return conversations.flatMap((one) => this.routesOf(one).filter((route) => this.exchange.hasOutgoing(route, one)));
  }

  private sendSoon(conversationId: string): void {
    this.written.add(conversationId);
    this.written$.next();
  }

  /** The person is waiting for these, so even a relay that has been failing is tried once. */
  private sendWritten(): void {
    const conversations = [...this.written].flatMap((id) => this.options.conversations.find(id) ?? []);
    this.written.clear();
    for (const route of this.outgoingIn(conversations)) this.enqueue(route);
  }

  /** `onlyNew` leaves out what has been polled before. */
  private async poll(onlyNew: boolean): Promise<void> {
    const isWanted = (key: string): boolean => (!onlyNew || !this.polled.has(key)) && Boolean(this.polled.add(key));
    const routes: MailRoute[] = [];
    const people = this.acquaintancesInTurn().filter((one) => isWanted(one.peerId));
    await this.prepareKeys(people);
    for (const { peerId, urls } of people) {
      const { conversationId } = this.options.identity.directKeys(peerId) ?? {};
      if (conversationId) routes.push(...urls.map((url) => ({ conversationId, url, peerId })));
    }
    const all = this.options.conversations.all();
    const joined = all
      .flatMap((one) => (one.left ? [] : this.routesOf(one)))
      .filter((route) => isWanted(routeIdOf(route)));
    this.visit([...joined, ...routes, ...this.outgoingIn(all.filter(({ left }) => left))]);
  }

  /** Whose turn it is follows from the time, so that short runs of the app do not all begin with the same people. */
  private acquaintancesInTurn(): RelayPlan['acquaintances'] {
    const people = this.options.plan$.value.acquaintances;
    const first = Math.floor(this.options.timers.now() / POLL_MS) * ACQUAINTANCES_PER_POLL;
    const length = Math.min(people.length, ACQUAINTANCES_PER_POLL);
    return Array.from({ length }, (_, at) => people[(first + at) % people.length] ?? []).flat();
  }

  private prepareKeys(people: readonly Pick<MailRoute, 'peerId'>[]): Promise<void> {
    const { identity, engine } = this.options;
    return identity.prepareDirectKeys(
      people.flatMap(({ peerId }) => peerId ?? []),
      engine.api['agree-keys'],
    );
  }

  private backoffOf(url: string): Backoff {
    return this.backoffs[this.options.settings$.value.relays.some((relay) => relay.url === url) ? 'own' : 'others'];
  }

  private visit(routes: readonly MailRoute[]): void {
    for (const route of routes) if (!this.backoffOf(route.url).isWaiting(route.url)) this.enqueue(route);
  }

  private enqueue(route: MailRoute): void {
    const { url } = route;
    const going = this.rounds.get(url);
    const round = (going ?? new Map<string, MailRoute>()).set(routeIdOf(route), route);
    if (going) return;
    this.rounds.set(url, round);
    // Those that are added in the same turn share its first request.
    queueMicrotask(() => void this.makeRound(url, round));
  }

  private async makeRound(url: string, round: Map<string, MailRoute>): Promise<void> {
    try {
      while (round.size > 0) {
        const routes = [...round.values()].slice(0, MAX_CHECKED_MAILBOXES);
        for (const route of routes) round.delete(routeIdOf(route));
        await this.visitTogether(url, routes);
      }
    } catch (error) {
      this.outages.set(url, problemOf(error));
      this.outagesChanged$.next();
      const retry = (): void =>
        this.visit(this.outgoingIn(this.options.conversations.all()).filter((route) => route.url === url));
      this.backoffOf(url).later(url, retry);
    } finally {
      this.rounds.delete(url);
    }
  }

  /** One request tells the state of them all. */
  private async visitTogether(url: string, routes: readonly MailRoute[]): Promise<void> {
    const { conversations, engine, identity } = this.options;
    await this.prepareKeys(routes);
    const stops: { route: MailRoute; secret: string }[] = [];
    for (const route of routes) {
      const { secret } =
        (route.peerId ? identity.directKeys(route.peerId) : conversations.find(route.conversationId)?.room) ?? {};
      if (secret) stops.push({ route, secret });
    }
    const states = await engine.api['check-mail']({ url, secrets: stops.map(({ secret }) => secret) });
    this.backoffOf(url).clear(url);
    if (this.outages.delete(url)) this.outagesChanged$.next();
    for (const [at, { route, secret }] of stops.entries())
      await this.exchange.visit(route, { url, secret }, states[at] ?? null);
  }
}
