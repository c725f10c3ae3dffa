import { formatBytes } from '../shared-kernel/format-bytes';
import { MIB } from '../shared-kernel/limits';
import { IS_FULL_SIZE, RUNS } from './scale';

export interface Row {
  name: string;
  measured: string;
  baseline: string;
  ratio: number;
  /** Empty for a figure that is only reported. */
  target: string;
  met: boolean;
}

const ALLOWED_GROWTH = 100 * MIB;

export function percentile(values: readonly number[], fraction: number): number {
  return (
    values.toSorted((a, b) => a - b)[Math.min(values.length - 1, Math.floor(values.length * fraction))] ?? Number.NaN
  );
}

export function median(values: readonly number[]): number {
  return percentile(values, 0.5);
}

/** Runs each in turn, several times over, so that all meet the same noise. Gives the median of each. */
export async function alternate<Name extends string>(
  contenders: Record<Name, () => Promise<number>>,
  runs = RUNS,
): Promise<Record<Name, number>> {
  const entries = Object.entries<() => Promise<number>>(contenders).map(([name, run]) => ({
    name,
    run,
    values: [] as number[],
  }));
  for (let round = 0; round < runs; round++) for (const { run, values } of entries) values.push(await run());
  for (const { name, values } of entries)
    console.error(`  ${name}: ${values.map((value) => Number(value.toPrecision(3))).join(', ')}`);
  return Object.fromEntries(entries.map(({ name, values }) => [name, median(values)])) as Record<Name, number>;
}

export function mibPerSecond(bytes: number, ms: number): number {
  return bytes / MIB / (ms / 1000);
}

/** Rates are in MiB a second. */
export function rateRow(name: string, rate: number, baseline: [name: string, rate: number], atLeast?: number): Row {
  const show = (value: number): string => `${Number(value.toPrecision(3))} MiB/s`;
  const ratio = rate / baseline[1];
  const target = atLeast === undefined ? '' : `at least ${atLeast}x`;
  return {
    name,
    measured: show(rate),
    baseline: `${show(baseline[1])} (${baseline[0]})`,
    ratio,
    target,
    met: ratio >= (atLeast ?? 0),
  };
}

/** Peaks in bytes, for a large file and for one of `smallSize`. */
export function flatMemoryRow(
  name: string,
  { small, large }: Record<'small' | 'large', number>,
  smallSize: number,
): Row {
  return {
    name,
    measured: formatBytes(large),
    baseline: `${formatBytes(small)} (${formatBytes(smallSize)})`,
    ratio: large / small,
    target: `within ${formatBytes(ALLOWED_GROWTH)}`,
    met: large - small <= ALLOWED_GROWTH,
  };
}

function verdict(met: boolean): string {
  if (!IS_FULL_SIZE) return 'not judged';
  return met ? 'met' : 'MISSED';
}

export function table(rows: readonly Row[]): string {
  const line = ({ name, measured, baseline, ratio, target, met }: Row): string[] => [
    ...[name, measured, baseline, Number.isFinite(ratio) ? `${Number(ratio.toPrecision(3))}x` : ''],
    target && `${target}: ${verdict(met)}`,
  ];
  const lines = [['Case', 'Ferry', 'Baseline', 'Ratio', 'Target'], Array<string>(5).fill('---'), ...rows.map(line)];
  return lines.map((cells) => `| ${cells.join(' | ')} |`).join('\n');
}
