import { MAX_PARALLEL_CONNECTIONS } from '../../../../shared-kernel/limits';

/** From here on, one connection's window is sure to be the limit, and measuring it would only waste time. */
export const LONG_ROUND_TRIP_MS = 20;
const START_ON_LONG_LINK = 4;
const SETTLE_MS = 500;
const CONNECT_TIMEOUT_MS = 5000;
const MEASURE_MS = 2000;
/** On a short link the processor is the usual limit, and its noise would pass for a small gain. */
const MIN_GAIN = { long: 1.05, short: 1.25 };
const FIRST_HOLD_MS = 4000;
const MAX_HOLD_MS = 60_000;

/** How many extra connections a download should have to one peer: it doubles them for as long as that pays. */
export interface Governor {
  target: number;
  minGain: number;
  /** The level that this one is on trial against. */
  before?: { target: number; rate: number };
  phase: 'connecting' | 'waiting' | 'measuring';
  /** Left in this phase. */
  ms: number;
  bytes: number;
  holdMs: number;
}

export function startGovernor(roundTripMs: number): Governor {
  const [target, minGain] =
    roundTripMs >= LONG_ROUND_TRIP_MS ? [START_ON_LONG_LINK, MIN_GAIN.long] : [1, MIN_GAIN.short];
  return { target, minGain, phase: 'connecting', ms: CONNECT_TIMEOUT_MS, bytes: 0, holdMs: FIRST_HOLD_MS };
}

/** `bytes` is all that came from the peer in `elapsedMs`, and `open` how many of the connections are up. */
export function govern(governor: Governor, sample: { elapsedMs: number; bytes: number; open: number }): Governor {
  const { target, minGain, before, holdMs } = governor;
  const ms = governor.ms - sample.elapsedMs;
  switch (governor.phase) {
    case 'connecting':
      return sample.open >= target || ms <= 0 ? { ...governor, phase: 'waiting', ms: SETTLE_MS } : { ...governor, ms };
    case 'waiting':
      return ms <= 0 ? { ...governor, phase: 'measuring', ms: MEASURE_MS, bytes: 0 } : { ...governor, ms };
    case 'measuring': {
      const bytes = governor.bytes + sample.bytes;
      if (ms > 0) return { ...governor, ms, bytes };
      const rate = bytes / (MEASURE_MS - ms);
      const next = { ...governor, before: undefined, phase: 'waiting' } as const;
      if (before && rate <= before.rate * minGain)
        return { ...next, target: before.target, ms: holdMs, holdMs: Math.min(MAX_HOLD_MS, 2 * holdMs) };
      if (target >= MAX_PARALLEL_CONNECTIONS) return { ...next, ms: MAX_HOLD_MS };
      const doubled = Math.min(MAX_PARALLEL_CONNECTIONS, 2 * target);
      return { ...next, target: doubled, before: { target, rate }, phase: 'connecting', ms: CONNECT_TIMEOUT_MS };
    }
  }
}
