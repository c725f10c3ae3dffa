/** Speed is sampled on a clock, not as data arrives, so that a stall decays to zero. */
export const SAMPLE_MS = 250;

/** Drawing costs the processor that moves the bytes, so progress is shown at the first sample and every other one. */
export function isShown(sample: number): boolean {
  return sample % 2 === 0;
}

/** Bytes a second. A smoothed rate never quite decays to zero, and so low a one would promise hours of waiting. */
const STALLED_BELOW = 1000;

export function smoothed(previous: number, bytes: number, elapsedMs: number): number {
  const rate = 0.7 * previous + (0.3 * bytes * 1000) / Math.max(1, elapsedMs);
  return rate < STALLED_BELOW ? 0 : rate;
}
