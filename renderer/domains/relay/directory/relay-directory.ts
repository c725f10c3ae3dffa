import { auditTime, BehaviorSubject, filter, merge } from 'rxjs';
import type { PeerId } from '../../../../shared-kernel/ids';
import type { Conversations } from '../../chat/conversations';
import type { Live } from '../../runtime/live';
import type { Timers } from '../../runtime/timers';
import type { Settings } from '../../settings/settings';
import type { SavedTable } from '../saved-table';
import { planRelays, type RelayPlan } from './relay-plan';

const SETTLE_MS = 200;

export interface RelayDirectoryOptions {
  me: PeerId;
  conversations: Conversations;
  settings$: Live<Settings>;
  /** By URL: whether this person agreed to a private address. */
  answers: SavedTable<boolean>;
  timers: Timers;
}

/** Keeps the plan of which relays may be contacted. `startRelay` owns it until the peer stops. */
export class RelayDirectory {
  readonly plan$: BehaviorSubject<RelayPlan>;
  private basis: unknown[];

  constructor(private readonly options: RelayDirectoryOptions) {
    const { conversations, settings$, answers, timers } = options;
    this.basis = this.currentBasis();
    this.plan$ = new BehaviorSubject(this.plan());
    const changes$ = merge(conversations.all$, settings$).pipe(
      auditTime(SETTLE_MS, timers),
      filter(() => this.hasBasisChanged()),
    );
    merge(changes$, answers.changed$).subscribe(() => this.plan$.next(this.plan()));
  }

  /** The values that a plan is made from. A draft or a message replaces none of them, and so makes no new plan. */
  private currentBasis(): unknown[] {
    const { conversations, settings$ } = this.options;
    const basis: unknown[] = [settings$.value.relays, settings$.value.blocked];
    for (const { id, left, room, relays } of conversations.all()) basis.push(id, left, room, relays);
    return basis;
  }

  private hasBasisChanged(): boolean {
    const before = this.basis;
    this.basis = this.currentBasis();
    return this.basis.length !== before.length || this.basis.some((value, at) => value !== before[at]);
  }

  private plan(): RelayPlan {
    const { me, conversations, settings$, answers } = this.options;
    const { relays, blocked } = settings$.value;
    const own = relays.map(({ url }) => url);
    return planRelays({ me, conversations: conversations.all(), own, blocked, answers: new Map(answers.entries()) });
  }
}
