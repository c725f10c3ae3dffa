import { MIB } from '../shared-kernel/limits';

const SCALE = Number(process.env.FERRY_BENCH_SCALE ?? 1);
if (!(SCALE > 0 && SCALE <= 1)) throw new Error('FERRY_BENCH_SCALE must be above 0 and at most 1, such as 0.1.');

export const RUNS = Number(process.env.FERRY_BENCH_RUNS ?? 3);
if (!(Number.isInteger(RUNS) && RUNS > 0)) throw new Error('FERRY_BENCH_RUNS must be a whole number above 0.');

/** The targets were set for the full sizes, so only such a run is judged by them. */
export const IS_FULL_SIZE = SCALE === 1;

/** A count or a time, shrunk by `FERRY_BENCH_SCALE`. `least` is what the system tests run the case with. */
export function scaled(full: number, least: number): number {
  return Math.max(least, Math.round(full * SCALE));
}

/** A file's size, shrunk to whole MiB. */
export function scaledBytes(full: number, least = 2 * MIB): number {
  return Math.max(least, scaled(full / MIB, 0) * MIB);
}
