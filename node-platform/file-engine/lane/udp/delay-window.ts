import { KIB, MIB } from '../../../../shared-kernel/limits';

/** The queue that a lane aims to keep at its bottleneck: enough to keep it busy, and too short to notice in a call. */
const TARGET_QUEUE_MS = 25;
/** TCP fills any queue, and a lane that went on yielding to it would stop. This much of its best rate it keeps. */
const KEPT_SHARE = 0.35;
const WINDOW_BYTES = { least: 48 * KIB, most: 16 * MIB };
const STEP = { up: 1.25, down: 0.7 };
/** More than this, with a queue, is the queue overflowing and not a noisy line. */
const OVERFLOW_LOSS = 0.015;
/**
 * TCP lost packets in that overflow too, and takes seconds to recover, so a lane that grew at once would take its place.
 * A larger window is exempt: it also overflows a busy computer's own socket, and waiting then costs a tenth of the speed.
 */
const AFTER_OVERFLOW = { ms: 5000, up: 1.02, mostBytes: MIB };
const ROUND = { leastMs: 50, roundTrips: 4 };
/** Acknowledgements come in bunches, so a rate is taken over several rounds. */
const RATE_ROUNDS = 2;
/** The shortest round trip and the best rate are of this epoch and the last, so that a changed path is learnt again. */
const EPOCH_MS = 30_000;

export interface Acknowledgement {
  now: number;
  bytes: number;
  roundTripMs: number;
  /** Sent again since the last acknowledgement. */
  lostBytes: number;
  /** Written and not yet acknowledged, these included. */
  outstanding: number;
}

function startRound(since: number) {
  return { since, shortestMs: Infinity, summedMs: 0, samples: 0, bytes: 0, lostBytes: 0, outstanding: 0 };
}

/**
 * How many bytes a lane may have unacknowledged. udx's own congestion control, BBR, ignores loss, which is what makes it
 * fast on a lossy link, but it overfills a queue and crowds TCP out of a short one. This yields as the round trip grows,
 * as LEDBAT does, and only ever holds BBR back. A `SealedSocket` owns it.
 */
export class DelayWindow {
  bytes = WINDOW_BYTES.most;
  private round;
  private stretch;
  private epoch;
  private overflowedAt = -Infinity;
  private lastEpoch = { roundTripMs: Infinity, rate: 0 };

  constructor(now: number) {
    this.round = startRound(now);
    this.stretch = { since: now, bytes: 0 };
    this.epoch = { since: now, ...this.lastEpoch };
  }

  acknowledged({ now, bytes, lostBytes, roundTripMs, outstanding }: Acknowledgement): void {
    const { round } = this;
    round.shortestMs = Math.min(round.shortestMs, roundTripMs);
    round.summedMs += roundTripMs;
    round.samples++;
    round.bytes += bytes;
    round.lostBytes += lostBytes;
    round.outstanding = Math.max(round.outstanding, outstanding);
    this.stretch.bytes += bytes;
    const roundMs = Math.max(ROUND.leastMs, ROUND.roundTrips * roundTripMs);
    if (now - round.since < roundMs) return;
    this.learn(now, roundMs);
    this.bytes = Math.min(WINDOW_BYTES.most, Math.max(WINDOW_BYTES.least, Math.round(this.wanted(now))));
    this.round = startRound(now);
  }

  private learn(now: number, roundMs: number): void {
    if (now - this.epoch.since > EPOCH_MS) {
      this.lastEpoch = this.epoch;
      this.epoch = { since: now, roundTripMs: Infinity, rate: 0 };
    }
    const { epoch, stretch } = this;
    epoch.roundTripMs = Math.min(epoch.roundTripMs, this.round.shortestMs);
    if (now - stretch.since < RATE_ROUNDS * roundMs) return;
    epoch.rate = Math.max(epoch.rate, stretch.bytes / (now - stretch.since));
    this.stretch = { since: now, bytes: 0 };
  }

  private wanted(now: number): number {
    const { round, epoch, lastEpoch } = this;
    const targetMs = Math.min(epoch.roundTripMs, lastEpoch.roundTripMs) + TARGET_QUEUE_MS;
    const meanMs = round.summedMs / round.samples;
    const kept = KEPT_SHARE * Math.max(epoch.rate, lastEpoch.rate) * meanMs;
    // A window that was not filled holds nothing back, so a step down is from what was really out.
    const down = (step: number): number => Math.max(kept, Math.min(this.bytes, round.outstanding) * step);
    if (meanMs > targetMs && round.lostBytes > OVERFLOW_LOSS * round.bytes) {
      this.overflowedAt = now;
      return down(STEP.down);
    }
    // A queue that comes and goes within a round is a radio's jitter, or a busy processor's.
    if (round.shortestMs > targetMs) return down(Math.max(STEP.down, targetMs / round.shortestMs));
    // A loss stalls the lane and so drains the queue for a moment, which is no sign of room.
    const roundTripMs = round.lostBytes > 0 ? meanMs : round.shortestMs;
    const isWary = now - this.overflowedAt < AFTER_OVERFLOW.ms && this.bytes < AFTER_OVERFLOW.mostBytes;
    const up = isWary ? AFTER_OVERFLOW.up : STEP.up;
    return this.bytes * Math.max(1, Math.min(up, targetMs / Math.max(1, roundTripMs)));
  }
}
