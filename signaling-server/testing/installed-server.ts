import { spawn, spawnSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { createInterface } from 'node:readline';
import { build } from 'esbuild';
import { afterAll, beforeAll, expect, onTestFinished } from 'vitest';
import { PATIENCE } from './wire-client';

/** Lays out `ferry-server` 9.8.7 as npm would, for the length of the calling test file, and gives ways to run it. */
export function installServer() {
  const installed = mkdtempSync(join(tmpdir(), 'ferry-server-'));
  const cli = join(installed, 'dist/server/cli.js');

  beforeAll(async () => {
    const entryPoints = ['signaling-server/cli.ts'];
    await build({ entryPoints, outfile: cli, bundle: true, platform: 'node', format: 'esm', packages: 'external' });
    symlinkSync(resolve('node_modules'), join(installed, 'node_modules'), 'junction');
    writeFileSync(join(installed, 'package.json'), '{"type":"module","version":"9.8.7"}');
    mkdirSync(join(installed, 'dist/renderer'));
    writeFileSync(join(installed, 'dist/renderer/index.html'), 'web client');
  });
  afterAll(() => rmSync(installed, { recursive: true }));

  const run = (...args: string[]) =>
    spawnSync(process.execPath, [cli, ...args], { encoding: 'utf8', env: {}, timeout: PATIENCE.timeout });

  async function start(env: Record<string, string>) {
    const child = spawn(process.execPath, [cli, '--port', '0'], { env, stdio: ['ignore', 'pipe', 'inherit'] });
    onTestFinished(() => void child.kill('SIGKILL'));
    const log: Record<string, string>[] = [];
    createInterface(child.stdout).on('line', (line) => log.push(JSON.parse(line)));
    await expect.poll(() => log.length, PATIENCE).toBeGreaterThan(0);
    const { url, metricsUrl } = log[0]!;
    const metrics = async () => (await fetch(metricsUrl!)).text();
    return { child, log, url: url!, port: Number(new URL(url!).port), metrics };
  }

  return { run, start };
}
