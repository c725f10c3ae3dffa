import { existsSync, readFileSync, rmSync } from 'node:fs';
import type { ZodType } from 'zod';
import { main, npm, run, tool } from './lib/commands';
import { inCheckout } from './lib/locations';
import { ensurePackages, TEST_NEEDS } from './lib/system-packages';
import { isolated, prepareTestRig, type TestRig } from './lib/test-rig';
import { playwrightReport, reconcile, sum, vitestReport, type Tally } from './lib/test-tally';

const CHECKS = ['lint:format', 'lint', 'typecheck', 'lint:imports', 'lint:unused'];
const UNIT_REPORT = 'test-results/unit.json';
/** Much of an end-to-end test is waiting, so two run at once, each with a display, a clipboard and a network of its own. */
const E2E_SHARDS = 2;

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

async function endToEnd(rig: TestRig): Promise<Tally> {
  const shards = Array.from({ length: E2E_SHARDS }, (_, seat) => {
    const output = `test-results/e2e-${seat + 1}`;
    const playwright = tool('@playwright/test', 'playwright', 'test', `--shard=${seat + 1}/${E2E_SHARDS}`);
    return suite(`${output}.json`, playwrightReport, () =>
      rig(playwright, { seat, env: { FERRY_E2E_OUTPUT: output } }),
    );
  });
  return sum(await Promise.all(shards));
}

await main(async (args) => {
  if (args.length > 0) throw new Error('npm test takes no arguments. For some tests, use test:unit or test:e2e.');
  if (await step('system packages', setUp)) {
    // The first time, this compiles SQLite, and the checks leave a processor free for that.
    const rig = prepareTestRig();
    rig.catch(() => undefined);
    for (const script of CHECKS) await step(script, () => check(script));
    const vitest = tool(
      'vitest',
      'vitest',
      'run',
      '--reporter=default',
      '--reporter=json',
      '--outputFile',
      UNIT_REPORT,
    );
    await step('test:unit', () => suite(UNIT_REPORT, vitestReport, async () => run(await isolated(vitest))));
    await step('test:e2e', () => rig.then(endToEnd));
  }
  console.table(Object.fromEntries(results));
  const { passed, failed } = sum([...results.values()]);
  console.log(`${passed} passed, ${failed} failed`);
  return failed === 0 ? 0 : 1;
});
