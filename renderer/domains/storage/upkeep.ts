import { BehaviorSubject, combineLatest, filter, firstValueFrom, interval, map, merge, Observable } from 'rxjs';
import { ReplaySubject, Subscription } from 'rxjs';
import { FerryError } from '../../../shared-kernel/errors/ferry-error';
import type { Problem } from '../../../shared-kernel/errors/problem';
import type { PeerId } from '../../../shared-kernel/ids';
import type { FileStoreApi } from '../../../shared-kernel/ipc/file-store-contract';
import type { Records } from '../../../shared-kernel/ipc/records-contract';
import { SerialQueue } from '../../../shared-kernel/scheduling/serial-queue';
import type { LocalFiles } from '../attachment/local-files';
import type { FileStore } from '../attachment/ports';
import type { Chat, Rooms } from '../chat/chat';
import type { Conversations } from '../chat/conversations';
import type { EventLog } from '../chat/event-log';
import type { Network } from '../network/network';
import { gate, type Gate } from '../runtime/gate';
import type { Log } from '../runtime/log';
import type { Timers } from '../runtime/timers';
import { Chore } from './chore';
import { Deletions } from './deletions';
import { Evictor } from './evictor';
import { Inventory } from './inventory';
import { Repairs } from './repairs';
import { StoreCheck } from './store-check';
import { UnclaimedFiles } from './unclaimed-files';

/** The check waits until the app has drawn itself and gone online. */
const CHECK_AFTER_MS = 3000;
/** How many files the check looks at in one go, unless someone is waiting for it. */
const CHECK_FILES = 1000;
const RULE_SAVED_MS = 250;
const SOON_MS = 2000;
const RECHECK_MS = 5 * 60_000;

export interface UpkeepOptions {
  me: PeerId;
  records: Records;
  store: FileStore;
  files: LocalFiles;
  conversations: Conversations;
  events: Pick<EventLog, 'changes$'>;
  chat: Pick<Chat, 'deleteForEveryone'>;
  rooms: Pick<Rooms, 'remove'>;
  network: Pick<Network, 'links$' | 'linked$' | 'linksOf'>;
  timers: Timers;
  log: Log;
}

/** Builds the parts that look after the store, and decides when each runs. StorageService starts and stops it. */
export class Upkeep {
  readonly inventory: Inventory;
  readonly evictor: Evictor;
  readonly deletions: Deletions;
  readonly unclaimed: UnclaimedFiles;
  /** Why some of the work has failed. It is being tried again. */
  readonly problem$: Observable<Problem | undefined>;
  private readonly check: StoreCheck;
  private readonly repairs: Repairs;
  private readonly chores: Record<'count' | 'check' | 'repair' | 'evict' | 'delete', Chore>;
  private readonly store: Gate<FileStoreApi>;
  private readonly checking$ = new BehaviorSubject(true);
  private readonly stopped$ = new ReplaySubject<void>(1);
  private readonly subscriptions = new Subscription();
  private interrupted: ReturnType<Deletions['unfinished']> = [];
  private watchers = 0;

  constructor(private readonly options: UpkeepOptions) {
    const { store, files } = options;
    this.store = gate<FileStoreApi>({
      ...store.api,
      'verify-file': (input) => this.unlessStopped(store.api['verify-file'](input)),
    });
    const base = { ...options, api: this.store.api, fileTurns: new SerialQueue() };
    const parts = { ...base, inventory: (this.inventory = new Inventory(base)) };
    const check = (this.check = new StoreCheck(parts));
    this.repairs = new Repairs(parts);
    this.deletions = new Deletions({ ...parts, check });
    this.unclaimed = new UnclaimedFiles(parts);
    this.evictor = new Evictor({
      ...parts,
      isHeldElsewhere: (file) => this.unlessStopped(files.isHeldElsewhere(file)),
      counted: () => check.countAll(),
      again: (ms) => this.chores.evict.within(ms),
    });
    this.chores = {
      count: new Chore(options, 'Could not count the stored files', () => this.inventory.catchUp()),
      check: new Chore(options, 'Could not check the stored files', () => this.checkSome()),
      repair: new Chore(options, 'Could not take back or trim a file', () => this.repairs.run()),
      evict: new Chore(options, 'Could not free space', () => this.evictor.run()),
      delete: new Chore(options, 'Could not finish a deletion', () => this.finishDeletions()),
    };
    this.problem$ = combineLatest(Object.values(this.chores).map(({ problem$ }) => problem$)).pipe(
      map((problems) => problems.find(Boolean)),
    );
  }

  async start(): Promise<void> {
    const { files, events, network, timers, log } = this.options;
    const { chores, evictor, repairs, deletions } = this;
    const on = <T>(source$: Observable<T>, react: (value: T) => void): void =>
      this.subscriptions.add(source$.subscribe(react));
    await this.inventory.load();
    on(events.changes$, ({ published, attachments, changed }) => {
      // A record that stays is harmless: the next start finds its deletion finished.
      for (const { id } of changed.filter(({ deleted }) => deleted))
        deletions.ended(id).catch((error: unknown) => log('Could not note that a deletion has ended', error));
      if (published || attachments.length === 0) return;
      repairs.announced(attachments);
      chores.repair.within(0);
    });
    on(this.inventory.seen$, (sightings) => repairs.consider(sightings) && chores.repair.within(0));
    on(files.discarded$, () => chores.count.within(0));
    on(files.completed$, (file) => {
      evictor.used(file);
      chores.count.within(this.watchers > 0 ? 0 : SOON_MS);
      chores.evict.within(SOON_MS);
    });
    const unlocked$ = files.locked$.pipe(filter((locked) => !locked));
    on(unlocked$, () => chores.repair.within(0));
    on(merge(network.linked$, unlocked$, interval(RECHECK_MS, timers)), () => {
      evictor.reconsider();
      chores.count.within(SOON_MS);
      chores.evict.within(SOON_MS);
    });
    this.interrupted = deletions.unfinished();
    chores.delete.within(0);
    chores.check.within(CHECK_AFTER_MS);
  }

  ruleChanged(): void {
    this.evictor.ruleChanged();
    // The rows are saved behind the change, and the evictor reads them.
    this.chores.evict.within(RULE_SAVED_MS);
  }

  /** While this has a subscriber, the whole store is checked without a pause. It gives whether that is still going on. */
  watch(): Observable<boolean> {
    return new Observable<boolean>((subscriber) => {
      this.watchers++;
      this.check.renewIfOlder(RECHECK_MS);
      void this.chores.count.run().then(() => {
        this.checking$.next(!this.check.isDone());
        subscriber.add(this.checking$.subscribe(subscriber));
        if (!this.check.isDone()) void this.chores.check.run();
      });
      return () => this.watchers--;
    });
  }

  async stop(): Promise<void> {
    this.subscriptions.unsubscribe();
    const ended = Object.values(this.chores).map((chore) => chore.stop());
    this.stopped$.next();
    await this.inventory
      .catchUp()
      .catch((error: unknown) => this.options.log('Could not count the stored files', error));
    await Promise.all([this.store.close(), ...ended]);
    await this.inventory.idle();
  }

  private async checkSome(): Promise<void> {
    await this.check.advance(CHECK_FILES);
    while (this.watchers > 0 && !this.check.isDone()) await this.check.advance(CHECK_FILES);
    if (this.check.isDone()) this.checking$.next(false);
    else this.chores.check.within(RECHECK_MS);
  }

  private async finishDeletions(): Promise<void> {
    for (let order; (order = this.interrupted[0]); this.interrupted.shift()) await this.deletions.finish(order);
  }

  /** For what may take hours, or wait on a timer that has been cancelled. */
  private unlessStopped<T>(work: Promise<T>): Promise<T> {
    const stopped$ = this.stopped$.pipe(
      map((): T => {
        throw new FerryError('closed.stopped');
      }),
    );
    return firstValueFrom(merge(work, stopped$));
  }
}
