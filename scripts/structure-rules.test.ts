import { spawnSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { ESLint, Linter } from 'eslint';
import { expect, it, onTestFinished } from 'vitest';
import { checkout, inCheckout } from './lib/locations';

const MAX_LOOSE_KERNEL_MODULES = 10;

it(`keeps at most ${MAX_LOOSE_KERNEL_MODULES} modules of the kernel outside a folder`, () => {
  const loose = readdirSync(inCheckout('shared-kernel')).filter((name) => /(?<!\.test)\.tsx?$/.test(name));
  expect(loose.slice(MAX_LOOSE_KERNEL_MODULES), `of ${loose}`).toEqual([]);
});

/** An importer, what it imports a type from, and the rule that this breaks, if any. */
const IMPORTS = [
  ['renderer/ui/a.ts', 'renderer/domains/ferry.ts'],
  ['renderer/ui/b.ts', 'renderer/domains/chat/leaf.ts', 'ui-has-one-door'],
  ['renderer/shell/a.ts', 'renderer/domains/chat/leaf.ts', 'shell-has-one-door'],
  ['renderer/domains/relay/a.ts', 'renderer/domains/chat/leaf.ts'],
  ['renderer/domains/attachment/a.ts', 'renderer/domains/chat/leaf.ts', 'domains-import-downward'],
  ['renderer/domains/start-ferry.ts', 'renderer/domains/unranked/leaf.ts', 'every-domain-is-ranked'],
  ['renderer/domains/chat/a.ts', 'renderer/domains/ferry.ts', 'no-domain-imports-the-top'],
  ['renderer/domains/chat/b.ts', 'renderer/domains/platform.ts', 'no-domain-imports-the-top'],
  ['renderer/domains/chat/c.ts', 'renderer/shell/shell.ts', 'domains-point-inward'],
  ['renderer/ui/c.ts', 'shared-kernel/errors/describe.ts'],
  ['renderer/domains/chat/d.ts', 'shared-kernel/errors/describe.ts', 'errors-are-worded-at-the-edge'],
  ['shared-kernel/store/a.ts', 'shared-kernel/errors/describe.ts', 'errors-are-worded-at-the-edge'],
  ['shared-kernel/store/b.ts', 'shared-kernel/errors/english/all.ts', 'errors-are-worded-at-the-edge'],
  ['node-platform/a.ts', 'node_modules/electron/index.ts', 'no-electron-in-node-platform'],
];

it('refuses each import that breaks the layout, even of a type, and no other', () => {
  const tree = mkdtempSync(path.join(tmpdir(), 'ferry-'));
  onTestFinished(() => rmSync(tree, { recursive: true }));
  const write = (file, text) => {
    mkdirSync(path.dirname(path.join(tree, file)), { recursive: true });
    writeFileSync(path.join(tree, file), text);
  };
  write('tsconfig.json', '{}');
  for (const [from, to] of IMPORTS) {
    const specifier = to.includes('node_modules') ? 'electron' : `./${path.posix.relative(path.dirname(from), to)}`;
    write(to, 'export type Thing = 1;');
    write(from, `import type { Thing } from '${specifier}'; export type Same = Thing;`);
  }
  const command = [inCheckout('node_modules/dependency-cruiser/bin/dependency-cruiser.mjs'), '--output-type', 'json'];
  const targets = ['--config', inCheckout('.dependency-cruiser.js'), 'renderer', 'shared-kernel', 'node-platform'];
  const { stdout } = spawnSync(process.execPath, [...command, ...targets], { cwd: tree, encoding: 'utf8' });
  const found = JSON.parse(stdout).summary.violations.map(({ from, to, rule }) => [from, to, rule.name]);
  expect(found.sort()).toEqual(IMPORTS.filter(([, , rule]) => rule).sort());
});

it('refuses the system’s time in the domains, and takes the peer’s own', async () => {
  const { rules } = await new ESLint({ cwd: checkout }).calculateConfigForFile('renderer/domains/chat/any.ts');
  const restrictions = Object.fromEntries(Object.entries(rules).filter(([name]) => name.startsWith('no-restricted-')));
  const isRefused = (code) => new Linter().verify(code, { rules: restrictions }).some(({ ruleId }) => ruleId);
  const refused = [
    ...['Date.now()', 'new Date()', 'performance.now()', 'setTimeout(run, 1)', 'setInterval(run, 1)'],
    ...['AbortSignal.timeout(1)', 'timer(1)', 'debounceTime(1)', 'timeout({ first: 1 })', 'retry({ delay: 1 })'],
    ...['timer(due - timers.now())', "import { asyncScheduler } from 'rxjs'"],
  ];
  const allowed = [
    ...['new Date(timers.now())', 'timer(1, timers)', 'debounceTime(1, this.options.timers)'],
    ...['timeout({ first: 1, scheduler: timers })', 'retry({ delay: () => timer(1, timers) })'],
  ];
  expect([...refused, ...allowed].filter(isRefused)).toEqual(refused);
});
