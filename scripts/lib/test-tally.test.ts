import { expect, it } from 'vitest';
import { playwrightReport, reconcile, sum, vitestReport } from './test-tally';

it('adds up both runners, and counts a flaky test as failed', () => {
  const unit = vitestReport.parse({ numTotalTests: 10, numPassedTests: 7, numFailedTests: 2 });
  const e2e = playwrightReport.parse({ stats: { expected: 4, unexpected: 1, flaky: 1, skipped: 3 } });
  expect(sum([reconcile(1, unit), reconcile(1, e2e)])).toEqual({ passed: 11, failed: 4, skipped: 4 });
});

it('counts a failure when a runner fails with every test passing', () => {
  expect(reconcile(1, { passed: 5, failed: 0, skipped: 0 })).toEqual({ passed: 5, failed: 1, skipped: 0 });
});

it('counts a failure when a runner leaves no report', () => {
  expect(reconcile(0, undefined).failed).toBe(1);
});
