import type { EventHead } from '../../../../shared-kernel/chat/chat-events';
import type { Conversation } from '../../../../shared-kernel/records';
import type { ChatEvent } from '../signed-events';

const CLOCK_DIGITS = 14;

/** A clock further ahead than this is never followed, so that nobody can drive it to its end. It is version 1's bound. */
export const MAX_CLOCK_LEAD_MS = 100 * 365 * 24 * 3600 * 1000;

/** The present, and the latest clock that can be believed. An event past that `horizon` is misdated. */
export interface Present {
  now: number;
  horizon: number;
}

/** Sorts before all that has this clock, and after all that has an earlier one. */
export function orderAt(clock: number): string {
  return clock.toString(16).padStart(CLOCK_DIGITS, '0');
}

export function clockIn(order: string): number {
  return Number.parseInt(order.slice(0, CLOCK_DIGITS), 16) || 0;
}

/** The order of a message that sorts at `clock`, not at the clock in its `stated` order. It keeps that one, for ties. */
export function movedOrder(clock: number, stated: string): string {
  return `${orderAt(clock)}-${stated}`;
}

/** Undefined for the order of a message that has not been moved. */
export function statedClockIn(order: string): number | undefined {
  return order[CLOCK_DIGITS] === '-' ? clockIn(order.slice(CLOCK_DIGITS + 1)) : undefined;
}

/** By clock, with ties broken the same way everywhere. */
export function orderOf({ clock, author, log, seq }: EventHead): string {
  return [orderAt(clock), author.slice(0, 16), log, seq.toString(16).padStart(8, '0')].join('');
}

/** As `orderOf`, and also the same everywhere for rivals that have one clock. */
export function inOrder(a: ChatEvent, b: ChatEvent): number {
  return orderOf(a.head) + a.signed.head < orderOf(b.head) + b.signed.head ? -1 : 1;
}

/** The first of its clocks that can be believed. A version 1 app that followed a misdated event has only `sentAt`. */
export function believedClock({ head, body }: ChatEvent, horizon: number): number | undefined {
  const sentAt = body?.type === 'message' ? body.content.sentAt : undefined;
  return [head.clock, head.time, sentAt].find((clock) => clock !== undefined && clock <= horizon);
}

/**
 * The clocks of a new event. `clock` is later than all that has been seen, and than `after`, whatever the wall clock
 * says. Where that has dragged it past belief, `time` is the same rule with the misdated events left out.
 */
export function nextClocks(
  conversation: Conversation,
  { now, horizon }: Present,
  after = 0,
): Pick<EventHead, 'clock' | 'time'> {
  const following = (seen: number, bound: number): number => Math.max(now, seen <= bound ? seen + 1 : 0);
  const followed = Math.max(following(conversation.clock, now + MAX_CLOCK_LEAD_MS), after + 1);
  const time = following(conversation.time ?? conversation.clock, horizon);
  const clock = Math.min(Math.max(followed, time), Number.MAX_SAFE_INTEGER);
  return clock > horizon ? { clock, time } : { clock };
}

/** The conversation's clocks once it has seen these events. One that was set while ours was wrong is let go. */
export function withClocks(
  conversation: Conversation,
  events: readonly ChatEvent[],
  { now, horizon }: Present,
): Pick<Conversation, 'clock' | 'time'> {
  const greatest = (clocks: readonly (number | undefined)[], bound: number): number =>
    clocks.reduce<number>((most, clock = 0) => (clock <= bound ? Math.max(most, clock) : most), 0);
  const { clock, time = clock } = conversation;
  return {
    clock: greatest([clock, ...events.map(({ head }) => head.clock)], now + MAX_CLOCK_LEAD_MS),
    time: greatest([time, ...events.map((event) => believedClock(event, horizon))], horizon),
  };
}
