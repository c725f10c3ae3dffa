import * as z from 'zod';

export interface Tally {
  passed: number;
  failed: number;
  skipped: number;
}

export const vitestReport = z
  .object({ numTotalTests: z.number(), numPassedTests: z.number(), numFailedTests: z.number() })
  .transform(({ numTotalTests: total, numPassedTests: passed, numFailedTests: failed }): Tally => {
    return { passed, failed, skipped: total - passed - failed };
  });

export const playwrightReport = z
  .object({ stats: z.object({ expected: z.number(), unexpected: z.number(), flaky: z.number(), skipped: z.number() }) })
  .transform(({ stats }): Tally => {
    return { passed: stats.expected, failed: stats.unexpected + stats.flaky, skipped: stats.skipped };
  });

/** A run can fail with no failed test: a file that does not load, a crash, no report at all. That counts as one. */
export function reconcile(exitCode: number, reported: Tally | undefined): Tally {
  if (!reported) return { passed: 0, failed: 1, skipped: 0 };
  return exitCode === 0 ? reported : { ...reported, failed: Math.max(1, reported.failed) };
}

export function sum(tallies: Tally[]): Tally {
  const total = (key: keyof Tally): number => tallies.reduce((count, tally) => count + tally[key], 0);
  return { passed: total('passed'), failed: total('failed'), skipped: total('skipped') };
}
