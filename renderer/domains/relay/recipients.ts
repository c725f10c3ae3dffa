import { auditTime, filter, pairwise, type Observable } from 'rxjs';
import type { PeerId } from '../../../shared-kernel/ids';
import type { Conversation } from '../../../shared-kernel/records';
import { STORE_SECONDS } from '../../../shared-kernel/relay/relay-limits';
import type { Network } from '../network/network';
import type { Live } from '../runtime/live';
import type { Timers } from '../runtime/timers';
import type { Settings } from '../settings/settings';

const SETTLE_MS = 200;

export interface RecipientsOptions {
  me: PeerId;
  network: Pick<Network, 'links$' | 'linksOf'>;
  settings$: Live<Settings>;
  timers: Timers;
}

/** Who this person's messages are for, and whether they are here. `startRelay` owns it until the peer stops. */
export class Recipients {
  /** Someone may have gone offline. */
  readonly departed$: Observable<unknown>;

  constructor(private readonly options: RecipientsOptions) {
    this.departed$ = options.network.links$.pipe(
      pairwise(),
      filter(([before, after]) => after.length <= before.length),
      auditTime(SETTLE_MS, options.timers),
    );
  }

  /** Until someone has joined, whoever has the invite counts as absent. */
  isAnyoneAbsent(conversation: Conversation): boolean {
    const online = new Set(this.options.network.linksOf(conversation).map(({ peerId }) => peerId));
    const recipients = this.of(conversation);
    return recipients.length === 0 ? online.size === 0 : recipients.some((peerId) => !online.has(peerId));
  }

  /** How much of our log they all hold, by their receipts. Someone who has lately been invited holds none of it. */
  heldByAll(conversation: Conversation, confirmed: Readonly<Record<PeerId, number>>): number {
    const { invitedAt = -Infinity } = conversation;
    if (invitedAt + STORE_SECONDS * 1000 > this.options.timers.now()) return 0;
    const held = this.of(conversation).map((peerId) => confirmed[peerId] ?? 0);
    return held.length > 0 ? Math.min(...held) : 0;
  }

  private of({ peerId, members }: Conversation): PeerId[] {
    const { me, settings$ } = this.options;
    const people = peerId ? [peerId] : Object.keys(members);
    return people.filter((id) => id !== me && !members[id]?.left && !settings$.value.blocked.includes(id));
  }
}
