import { spawnSync } from 'node:child_process';
import { typescript } from '../../scripts/lib/commands';
import { checkout } from '../../scripts/lib/locations';
import { expect, test } from '../support/fixtures';
import { startProcess } from '../support/processes';

/** So small that every size is the least that its case allows. */
const TINY = { FERRY_BENCH_SCALE: '0.000001', FERRY_BENCH_RUNS: '1' };
const PATIENCE_MS = 110_000;

// Asked of another process, since Playwright's own compiler can't load the decorators that the cases import.
const [node, ...args] = typescript('bench/main.ts', '--list');
const listing = spawnSync(node, args, { cwd: checkout, encoding: 'utf8' });
const names = listing.stdout.split('\n').filter(Boolean);

test('the benchmarks can be listed', () => {
  expect(names, listing.stderr).toContain('direct');
});

for (const name of names) {
  test(`the benchmark "${name}" runs and prints its rows`, async () => {
    const bench = await startProcess(typescript('bench/main.ts', name), { cwd: checkout, env: TINY });
    const timer = setTimeout(() => void bench.kill(), PATIENCE_MS);
    const exitCode = await bench.exited.finally(() => clearTimeout(timer));

    // A case throws if the bytes that arrived are not those sent.
    expect(exitCode, bench.output()).toBe(0);
    const [, rows = ''] = bench.output().split('| --- |\n');
    expect(rows, bench.output()).toMatch(/^\| \S.* \| .*\d.* \|$/m);
    expect(rows).not.toMatch(/NaN|undefined/);
  });
}
