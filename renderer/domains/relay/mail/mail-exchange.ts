import { Subject } from 'rxjs';
import { errorKind, problem, problemOf } from '../../../../shared-kernel/errors/ferry-error';
import type { Problem } from '../../../../shared-kernel/errors/problem';
import type { PeerId } from '../../../../shared-kernel/ids';
import type { Conversation } from '../../../../shared-kernel/records';
import type { MailboxState } from '../../../../shared-kernel/relay/protocol';
import { hostOf } from '../../../../shared-kernel/relay/relay-address';
import { STORE_SECONDS } from '../../../../shared-kernel/relay/relay-limits';
import type { Live } from '../../runtime/live';
import type { Log } from '../../runtime/log';
import type { Settings } from '../../settings/settings';
import { Backoff } from '../backoff';
import type { Mailbox } from '../engine/engine-contract';
import { ownHeadsOf, ownLogOf } from '../own-log';
import type { Recipients } from '../recipients';
import type { SavedTable } from '../saved-table';
import { epochOf, inEpoch, progressFor, type MailProgress } from './mail-progress';
import { readMail } from './mail-reader';
import { checkedForDrops, eraseDeleted, hasErasingToDo, postLog } from './mail-writer';
import { isReceiptDue, postReceipt } from './receipts';
import { routeIdOf, type MailPorts, type MailRoute, type Visit } from './visit';

/** A letter that grows in its slot can make a version 1 relay drop others, with no sign in the mailbox's state. */
const DROP_CHECK_MS = 5 * 60_000;

export interface MailExchangeOptions extends MailPorts {
  table: SavedTable<MailProgress>;
  recipients: Recipients;
  settings$: Live<Settings>;
  log: Log;
  acceptDirect(peerId: PeerId, conversationId: string): Promise<void>;
  /** The relay no longer has the mailbox, and so may have lost the conversation's files too. */
  onMailboxGone(route: MailRoute): Promise<void>;
}

/** Where our log, up to some event, stands with one mailbox. */
export interface Posting {
  /** Until when a recipient who lacks it can get it, and all before it that they need. */
  until?: number;
  /** The relay is of version 1, and drops letters before their time when the mailbox is full. */
  mayDrop?: boolean;
  /** Every recipient has sent a receipt for it. */
  collected?: boolean;
  problem?: Problem;
  /** Nothing more is tried until the person asks, or writes again. */
  failed?: boolean;
}

/** What is done at a mailbox, and what has come of it. The PostOffice owns it, and says when. */
export class MailExchange {
  /** A problem has come or gone. */
  readonly changed$ = new Subject<void>();
  /** A mailbox at which something failed is due for another try. */
  readonly due$ = new Subject<MailRoute>();
  private readonly backoff: Backoff;
  private readonly problems = new Map<string, Problem>();
  private readonly dropChecks = new Map<string, { last: number; at: number }>();
  /** By our log's id and conversation: events up to this `seq` are posted even if everyone is online. */
  private readonly insisted = new Map<string, number>();

  constructor(private readonly options: MailExchangeOptions) {
    this.backoff = new Backoff(options.timers);
  }

  insist(conversationId: string, log: string, seq: number): void {
    const key = `${conversationId} ${log}`;
    this.insisted.set(key, Math.max(seq, this.insisted.get(key) ?? 0));
  }

  /** Ends the wait after a failure, and has what a relay dropped posted again. */
  async retry(route: MailRoute): Promise<void> {
    const id = routeIdOf(route);
    const progress = this.options.table.get(id);
    this.backoff.clear(id);
    if (progress?.run?.dropped) await this.options.table.set(id, { ...progress, run: undefined });
  }

  hasOutgoing(route: MailRoute, conversation: Conversation): boolean {
    const progress = this.progressOf(route, conversation);
    return this.mustPost(conversation, progress) || this.mustErase(conversation, progress);
  }

  /** `outage` is why the relay can't be asked at all, if it can't. */
  postingOf(route: MailRoute, conversation: Conversation, seq: number, outage?: Problem): Posting {
    const { recipients, timers } = this.options;
    const progress = this.progressOf(route, conversation);
    const { run } = progress;
    const held = recipients.heldByAll(conversation, progress.confirmed);
    const isInRun = run && run.from <= held && run.from < seq && seq <= run.to;
    if (isInRun && run.until > timers.now()) return { until: run.until, mayDrop: run.floor !== undefined };
    if (seq <= held) return { collected: true };
    if (isInRun && run.dropped)
      return { problem: problem('mailbox-full.dropped', { host: hostOf(route.url) }), failed: true };
    if (!this.mustPost(conversation, progress)) return {};
    return { problem: (this.tokenFor(route) ? outage : undefined) ?? this.problems.get(routeIdOf(route)) };
  }

  /** Reads first, so that a restored profile has its lost letters back before it posts any. It never fails. */
  async visit(route: MailRoute, mailbox: Mailbox, found: MailboxState | null): Promise<void> {
    const id = routeIdOf(route);
    try {
      const visit = await this.begin(route, mailbox, found);
      if (visit && !this.options.conversations.get(route.conversationId).left) await readMail(this.options, visit);
      if (this.backoff.isWaiting(id)) return;
      if (visit) await this.write(visit);
      this.backoff.clear(id);
      if (this.problems.delete(id)) this.changed$.next();
    } catch (error) {
      const kind = errorKind(error);
      if (kind === 'unexpected') this.options.log('Could not exchange mail', error);
      this.backoff.later(id, () => this.due$.next(route));
      // Someone else's relay was never promised to work, but a full mailbox is this conversation's own trouble.
      if (kind === 'no-mailbox' || !(this.tokenFor(route) || kind === 'mailbox-full')) return;
      this.problems.set(id, problemOf(error));
      this.changed$.next();
    }
  }

  private tokenFor({ url }: MailRoute): string | undefined {
    return this.options.settings$.value.relays.find((relay) => relay.url === url)?.token;
  }

  private progressOf(route: MailRoute, conversation: Conversation): MailProgress {
    const { table, identity } = this.options;
    return progressFor(ownLogOf(conversation, identity.id).log, table.get(routeIdOf(route)));
  }

  private mustErase(conversation: Conversation, { erased }: MailProgress): boolean {
    return erased !== undefined && hasErasingToDo(erased, ownHeadsOf(conversation, this.options.identity.id));
  }

  /** A run that has only grown old is left to expire. It is posted again for a new event, or for a new reader. */
  private mustPost(conversation: Conversation, { run, confirmed }: MailProgress): boolean {
    const { recipients, identity } = this.options;
    const { log, seq } = ownLogOf(conversation, identity.id);
    const { from = 0, to = 0 } = run ?? {};
    if (from === 0 && to >= seq) return false;
    const held = recipients.heldByAll(conversation, confirmed);
    const covered = held < from ? held : Math.max(held, to);
    if (covered >= seq) return false;
    return covered < (this.insisted.get(`${conversation.id} ${log}`) ?? 0) || recipients.isAnyoneAbsent(conversation);
  }

  /** Opens the mailbox if there is something to post, and squares our progress with it. Undefined if there is none. */
  private async begin(route: MailRoute, mailbox: Mailbox, found: MailboxState | null): Promise<Visit | undefined> {
    const { conversations, table, engine, identity, timers } = this.options;
    const { conversationId, peerId } = route;
    const id = routeIdOf(route);
    if (peerId && found?.last && !conversations.find(conversationId))
      await this.options.acceptDirect(peerId, conversationId);
    const conversation = conversations.find(conversationId);
    if (!conversation) return undefined;
    const squaredWith = async (state: MailboxState | null): Promise<MailProgress> => {
      const progress = this.progressOf(route, conversation);
      if (progress.epoch === epochOf(state)) return progress;
      if (progress.epoch) await this.options.onMailboxGone(route);
      const next = inEpoch(epochOf(state), progress, timers.now());
      await table.set(id, next);
      return next;
    };
    let state = found;
    const token = this.tokenFor(route);
    const progress = await squaredWith(state);
    if (!state && token && !this.backoff.isWaiting(id) && this.mustPost(conversation, progress))
      state = await engine.api['open-mailbox']({ ...mailbox, token, ttlSeconds: STORE_SECONDS });
    if (!state) return undefined;
    const visit: Visit = {
      ...{ route, mailbox, state, own: ownLogOf(conversation, identity.id), progress: await squaredWith(state) },
      save: (change) => table.set(id, (visit.progress = { ...visit.progress, ...change })),
    };
    return visit;
  }

  private async write(visit: Visit): Promise<void> {
    const { options } = this;
    const { conversations, recipients, identity, timers } = options;
    const conversation = conversations.get(visit.route.conversationId);
    const own = ownLogOf(conversation, identity.id);
    // The conversation was erased and joined again meanwhile.
    if (own.log !== visit.own.log) return this.due$.next(visit.route);
    visit.own = own;
    if (this.mustErase(conversation, visit.progress)) await eraseDeleted(options, visit);
    await this.lookForDrops(visit);
    if (this.mustPost(conversation, visit.progress)) {
      if (!(await this.renew(visit))) return this.due$.next(visit.route);
      await postLog(options, visit, recipients.heldByAll(conversation, visit.progress.confirmed));
    }
    if (!conversation.left && isReceiptDue(visit, timers.now())) await postReceipt(options, visit);
  }

  /** Opening takes over a mailbox whose token has been withdrawn, which makes it anew. Gives whether it is still the same. */
  private async renew(visit: Visit): Promise<boolean> {
    const token = this.tokenFor(visit.route);
    if (token)
      visit.state = await this.options.engine.api['open-mailbox']({
        ...visit.mailbox,
        token,
        ttlSeconds: STORE_SECONDS,
      });
    return epochOf(visit.state) === visit.progress.epoch;
  }

  private async lookForDrops(visit: Visit): Promise<void> {
    const { run } = visit.progress;
    if (run?.floor === undefined) return;
    const id = routeIdOf(visit.route);
    const [before, at] = [this.dropChecks.get(id), this.options.timers.elapsed()];
    if (before?.last === visit.state.last && at - before.at < DROP_CHECK_MS) return;
    const checked = await checkedForDrops(this.options, visit, run);
    this.dropChecks.set(id, { last: visit.state.last, at });
    if (checked.until !== run.until || checked.floor !== run.floor) await visit.save({ run: checked });
  }
}
