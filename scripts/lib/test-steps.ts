import { existsSync, readFileSync, rmSync } from 'node:fs';
import type { ZodType } from 'zod';
import { capture, npm, run, tool, typescript, type Command } from './commands';
import { inCheckout } from './locations';
import type { Scoreboard } from './scoreboard';
import { isolated, type TestRig } from './test-rig';
import { playwrightReport, reconcile, vitestReport, type Tally } from './test-tally';

/** As in simulation/faults/faults.test.ts. */
const FAULTS_PER_SEED = 40;

export const npmScript = (name: string, ...args: string[]): Command => npm('run', '--silent', name, '--', ...args);

/** Counts as one test. It prints only if it fails, so that several can run at once. */
export async function oneTest(command: Command): Promise<Tally> {
  await capture(command);
  return { passed: 1, failed: 0, skipped: 0 };
}

/** Lint, types, import rules, unused code and format: two at a time, the slowest first. */
export async function staticChecks(board: Scoreboard, { cached }: { cached: boolean }): Promise<void> {
  const cache = cached ? ['--cache'] : [];
  const waiting = Object.entries({
    lint: cached ? typescript('scripts/lint-changed.ts') : npmScript('lint'),
    typecheck: npmScript('typecheck'),
    'lint:unused': npmScript('lint:unused', ...cache),
    'lint:imports': npmScript('lint:imports'),
    'lint:format': npmScript('lint:format', ...cache),
  }).values();
  async function takeTurns(): Promise<void> {
    for (const [name, command] of waiting) await board.step(name, () => oneTest(command));
  }
  await Promise.all([takeTurns(), takeTurns()]);
}

/** Runs a project of vitest.config.ts. */
export function vitest(project: 'unit' | 'scenarios' | 'system'): Promise<Tally> {
  return runVitest(project, ['--project', project]);
}

function runVitest(name: string, args: string[], env?: NodeJS.ProcessEnv): Promise<Tally> {
  const report = `test-results/vitest-${name}.json`;
  const command = tool(
    'vitest',
    'vitest',
    'run',
    ...args,
    '--reporter=default',
    '--reporter=json',
    '--outputFile',
    report,
  );
  return reported(report, vitestReport, async () => run(await isolated(command), { env: { ...process.env, ...env } }));
}

/** Runs simulation/faults with one seed after another, from `seed` on, until there have been this many faults. */
export async function simulate(
  board: Scoreboard,
  { seed, faults, workers }: Record<'seed' | 'faults' | 'workers', number>,
): Promise<void> {
  const seeds = Array.from({ length: Math.ceil(faults / FAULTS_PER_SEED) }, (_, index) => seed + index);
  const shares = Array.from({ length: Math.min(workers, seeds.length) }, (_, worker) =>
    seeds.filter((_, index) => index % workers === worker),
  );
  await Promise.all(
    shares.map((share, worker) =>
      board.step(`simulation ${worker + 1}/${shares.length}`, () =>
        runVitest(`simulation-${worker + 1}`, ['simulation/faults'], { FERRY_SIMULATION_SEEDS: share.join() }),
      ),
    ),
  );
}

/** Runs a project of playwright.config.ts. Much of such a test is waiting, so two run at once. */
export function playwright(project: 'main' | 'system', rig: TestRig): Promise<Tally> {
  const output = `test-results/e2e-${project}`;
  const command = tool('@playwright/test', 'playwright', 'test', `--project=${project}`, '--workers=2');
  return reported(`${output}.json`, playwrightReport, () => rig(command, { FERRY_E2E_OUTPUT: output }));
}

async function reported(report: string, format: ZodType<Tally>, runTests: () => Promise<number>): Promise<Tally> {
  const file = inCheckout(report);
  rmSync(file, { force: true });
  const exitCode = await runTests();
  return reconcile(exitCode, existsSync(file) ? format.parse(JSON.parse(readFileSync(file, 'utf8'))) : undefined);
}
