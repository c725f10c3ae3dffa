import { BehaviorSubject } from 'rxjs';
import type { PeerId } from '../../../shared-kernel/ids';
import type { Timers } from '../runtime/timers';
import type { ClockDoubt } from './chat';
import type { Conversations } from './conversations';
import { MAX_CLOCK_LEAD_MS, type Present } from './history/event-order';

const DAY_MS = 24 * 3600 * 1000;
/** Ferry did not exist before this, so a clock that says otherwise has been reset. */
const EARLIEST_DATE = Date.UTC(2025, 0, 1);
/** Wide enough that a computer which is merely behind does not take everyone else's messages for misdated. */
const BELIEVED_LEAD_MS = 30 * DAY_MS;
/** More than any wrong time zone accounts for. */
const DISAGREEMENT_MS = 1.5 * DAY_MS;
/** With nobody to ask, a date is doubted if nothing at all has happened for this long before it. */
const LONGEST_SILENCE_MS = 3 * 365 * DAY_MS;
const CHECK_MS = 10_000;

/** Judges this computer's clock, and so which dates on events can be believed. `startChat` owns it, for the peer's life. */
export class ClockWatch {
  readonly doubt$ = new BehaviorSubject<ClockDoubt | undefined>(undefined);
  /** Emits at the start, and when the clock has been set or a day has gone by. */
  readonly checked$ = new BehaviorSubject<void>(undefined);
  /** For each connected person: their wall clock less our elapsed time, which stays true when our clock is set. */
  private readonly offsets = new Map<PeerId, number>();
  private lastActive = 0;
  private horizon = 0;
  /** Another horizon has been given out since the last check, if only for a moment. */
  private hasShifted = false;

  constructor(
    private readonly timers: Timers,
    conversations: Conversations,
  ) {
    for (const { createdAt, latest } of conversations.all())
      this.lastActive = Math.max(this.lastActive, createdAt, latest?.time ?? 0);
    this.lastActive ||= timers.now();
    const check = (): void => {
      this.judge();
      timers.after(CHECK_MS, check);
    };
    check();
  }

  present(): Present {
    const now = Math.max(0, this.timers.now());
    const agreed = this.offsets.size > 1 && this.doubt$.value?.reason === 'others' ? this.doubt$.value.theirs : 0;
    const horizon = now < EARLIEST_DATE ? now + MAX_CLOCK_LEAD_MS : Math.max(now, agreed) + BELIEVED_LEAD_MS;
    this.hasShifted ||= Math.abs(horizon - this.horizon) >= DAY_MS;
    return { now, horizon };
  }

  /** What a connected person says the time is; undefined when they have gone. */
  hear(peerId: PeerId, theirNow: number | undefined): void {
    const offset = theirNow === undefined ? undefined : theirNow - this.timers.elapsed();
    if (Math.abs((offset ?? Infinity) - (this.offsets.get(peerId) ?? -Infinity)) < DAY_MS / 24) return;
    if (offset === undefined) this.offsets.delete(peerId);
    else this.offsets.set(peerId, offset);
    this.judge();
  }

  private judge(): void {
    const [doubt, before] = [this.doubt(), this.doubt$.value];
    if (!doubt) this.lastActive = Math.min(this.lastActive + DAY_MS, this.timers.now());
    const day = (one?: ClockDoubt): string => `${one?.reason} ${Math.floor((one?.now ?? 0) / DAY_MS)}`;
    if (day(doubt) !== day(before)) this.doubt$.next(doubt);
    const { horizon } = this.present();
    if (!this.hasShifted) return;
    this.horizon = horizon;
    this.hasShifted = false;
    this.checked$.next();
  }

  private doubt(): ClockDoubt | undefined {
    const now = this.timers.now();
    if (now < EARLIEST_DATE) return { reason: 'implausible', now };
    const stated = [...this.offsets.values()].map((offset) => offset + this.timers.elapsed()).sort((a, b) => a - b);
    const differing = stated.filter((theirs) => Math.abs(theirs - now) > DISAGREEMENT_MS);
    const theirs = differing[differing.length >> 1];
    // Two clocks that are wrong in different ways say nothing against ours.
    const agreeing = differing.filter((other) => Math.abs(other - (theirs ?? 0)) <= DISAGREEMENT_MS);
    if (theirs !== undefined && 2 * agreeing.length > stated.length) return { reason: 'others', now, theirs };
    if (stated.length > 0) this.lastActive = now;
    return now - this.lastActive > LONGEST_SILENCE_MS ? { reason: 'implausible', now } : undefined;
  }
}
