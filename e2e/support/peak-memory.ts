import { readFileSync } from 'node:fs';
import type { Client } from './client';

const SAMPLE_MS = 200;

/** Proportional set size, in which a page that several processes share counts once. Linux only. */
export function memoryOf(pid: number): number {
  try {
    return Number(/^Pss:\s+(\d+) kB/m.exec(readFileSync(`/proc/${pid}/smaps_rollup`, 'utf8'))?.[1] ?? 0) * 1024;
  } catch {
    // It ended after it was listed.
    return 0;
  }
}

/** The most that all these programs' processes used together. */
export async function peakDuring<Result>(clients: Client[], work: () => Promise<Result>): Promise<[number, Result]> {
  let peak = 0;
  const sample = (): number =>
    (peak = Math.max(
      peak,
      clients.flatMap((client) => client.pids()).reduce((sum, pid) => sum + memoryOf(pid), 0),
    ));
  const timer = setInterval(sample, SAMPLE_MS);
  const result = await work().finally(() => clearInterval(timer));
  if (sample() === 0) throw new Error('Memory is read from /proc, which this system lacks.');
  return [peak, result];
}
