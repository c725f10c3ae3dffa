import { existsSync, readFileSync, rmSync } from 'node:fs';
import type { ZodType } from 'zod';
import { main, npm, run, tool } from './lib/commands';
import { inCheckout } from './lib/locations';
import { ensurePackages, TEST_NEEDS } from './lib/system-packages';
import { isolated, prepareTestRig, type TestRig } from './lib/test-rig';
import { playwrightReport, reconcile, sum, vitestReport, type Tally } from './lib/test-tally';

const CHECKS = ['lint:format', 'lint', 'typecheck', 'lint:imports', 'lint:unused'];
const UNIT_REPORT = 'test-results/unit.json';

const results = new Map<string, Tally & { seconds: number }>();

/** Resolves to whether the step passed. */
async function step(name: string, body: () => Promise<Tally>): Promise<boolean> {
  console.log(`\n== ${name}`);
  const started = performance.now();
  const tally = await body().catch((error: Error) => {
    console.error(error.message);
    return reconcile(1, undefined);
  });
  results.set(name, { ...tally, seconds: Math.round((performance.now() - started) / 1000) });
  return tally.failed === 0;
}

async function setUp(): Promise<Tally> {
  await ensurePackages(TEST_NEEDS);
  return sum([]);
}

async function check(script: string): Promise<Tally> {
  const passed = (await run(npm('run', '--silent', script))) === 0;
  return { passed: Number(passed), failed: Number(!passed), skipped: 0 };
}

async function suite(report: string, format: ZodType<Tally>, runTests: () => Promise<number>): Promise<Tally> {
  const file = inCheckout(report);
  rmSync(file, { force: true });
  const exitCode = await runTests();
  return reconcile(exitCode, existsSync(file) ? format.parse(JSON.parse(readFileSync(file, 'utf8'))) : undefined);
}

function unitTests(): Promise<Tally> {
  const reporters = ['--reporter=default', '--reporter=json', '--outputFile', UNIT_REPORT];
  const vitest = tool('vitest', 'vitest', 'run', ...reporters);
  return suite(UNIT_REPORT, vitestReport, async () => run(await isolated(vitest)));
}

/** Much of an end-to-end test is waiting, so two halves run at once, each with its own display, clipboard and network. */
function endToEnd(rig: TestRig, half: 1 | 2): Promise<Tally> {
  const output = `test-results/e2e-${half}`;
  const playwright = tool('@playwright/test', 'playwright', 'test', `--shard=${half}/2`);
  return suite(`${output}.json`, playwrightReport, () =>
    rig(playwright, { seat: half - 1, env: { FERRY_E2E_OUTPUT: output } }),
  );
}

await main(async (args) => {
  if (args.length > 0) throw new Error('npm test takes no arguments. For some tests, use test:unit or test:e2e.');
  if (await step('system packages', setUp)) {
    // The first time, this compiles SQLite, and the checks leave a processor free for that.
    const rig = prepareTestRig();
    rig.catch(() => undefined);
    for (const script of CHECKS) await step(script, () => check(script));
    const half = (number: 1 | 2): Promise<boolean> =>
      step(`test:e2e ${number}/2`, async () => endToEnd(await rig, number));
    // The first half is the shorter by about as long as the unit tests take.
    await Promise.all([step('test:unit', unitTests).then(() => half(1)), half(2)]);
  }
  console.table(Object.fromEntries(results));
  const { passed, failed } = sum([...results.values()]);
  console.log(`${passed} passed, ${failed} failed`);
  return failed === 0 ? 0 : 1;
});
