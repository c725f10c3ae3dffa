import { execFileSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { existsSync } from 'node:fs';
import { appendFile } from 'node:fs/promises';
import path from 'node:path';
import { expect } from '@playwright/test';
import { build } from 'esbuild';
import { Cable, CABLE_SERVER_PORT, NEAR_ADDRESS } from '../e2e/support/cable';
import { desktopCommand } from '../e2e/support/desktop';
import { sha256, writeRandomFile } from '../e2e/support/files';
import { query } from '../e2e/support/profile-rows';
import { inCheckout } from '../scripts/lib/locations';
import { formatBytes } from '../shared-kernel/format-bytes';
import { GIB, MIB } from '../shared-kernel/limits';
import { alternate, rateRow, type Row } from './report';
import { scaledBytes } from './scale';
import { onStage, type Stage } from './stage';
import type { ProbeResult } from './vault-probe';

const SIZES = { rate: scaledBytes(GIB), large: scaledBytes(5 * GIB, 4 * MIB), log: scaledBytes(GIB) };
const MIN_VAULT_RATIO = 0.6;
/** "The same", with room for noise. */
const MAX_RANGE_RATIO = 1.25;
const MAX_UPDATE_BYTES = 2 * MIB;

async function probeVault({ scratch }: Stage): Promise<ProbeResult> {
  const [electron] = desktopCommand({ profile: scratch.root });
  const outfile = scratch.path('probe.cjs');
  await build({
    entryPoints: [inCheckout('bench/vault-probe.ts')],
    outfile,
    bundle: true,
    platform: 'node',
    external: ['better-sqlite3'],
  });
  // Only the fallback runtime brings a build of SQLite of its own.
  const binding = [path.join(path.dirname(electron), 'resources/better_sqlite3.node')].filter(existsSync);
  const output = execFileSync(electron, [outfile, scratch.root, `${SIZES.rate}`, `${SIZES.large}`, ...binding], {
    env: { ...process.env, ELECTRON_RUN_AS_NODE: '1', UV_THREADPOOL_SIZE: '8', NODE_PATH: inCheckout('node_modules') },
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  return JSON.parse(output.toString());
}

/** Every byte that reaches the receiver's network card for an update of 1 MiB, its message included. */
async function updateBytes(stage: Stage, size: number): Promise<number> {
  const cable = new Cable().plugIn();
  stage.track({ kill: async () => cable.remove() });
  const server = { netns: cable.near, host: NEAR_ADDRESS, port: CABLE_SERVER_PORT };
  const [sender, receiver] = await stage.room([cable.near, cable.far], server);
  const log = await writeRandomFile(stage.scratch.path('app.log'), size + 1000);
  await sender.send(log);
  await receiver.download('app.log', 120_000);
  const newest = receiver.card('app.log').last();
  const { update } = await alternate({
    async update() {
      await appendFile(log, randomBytes(MIB));
      const before = cable.receivedFar();
      await sender.press('Send update', 'app.log');
      await receiver.button('Download', newest).click({ timeout: 60_000 });
      await expect(newest).toHaveAttribute('data-status', 'complete', { timeout: 60_000 });
      return cable.receivedFar() - before;
    },
  });
  const [{ relativePath }] = query<{ relativePath: string }>(receiver, 'SELECT * FROM attachments ORDER BY size DESC');
  if ((await sha256(path.join(receiver.client.profile, relativePath))) !== (await sha256(log))) {
    throw new Error('The revision that arrived is not the one sent.');
  }
  return update;
}

export async function benchStorage(): Promise<Row[]> {
  const vault = await onStage((stage) => probeVault(stage));
  const update = await onStage((stage) => updateBytes(stage, SIZES.log));
  const bare = 'AES-GCM and SHA-256 in memory';
  return [
    rateRow('Vault: write, verified and flushed', vault.write, [bare, vault.bareWrite], MIN_VAULT_RATIO),
    rateRow('Vault: read, verified', vault.read, [bare, vault.bareRead], MIN_VAULT_RATIO),
    {
      name: `Vault: a 1 MiB range of ${formatBytes(SIZES.large)}`,
      measured: `${vault.large.toFixed(2)} ms`,
      baseline: `${vault.small.toFixed(2)} ms (of ${formatBytes(vault.smallBytes)})`,
      ratio: vault.large / vault.small,
      target: `at most ${MAX_RANGE_RATIO}x`,
      met: vault.large / vault.small <= MAX_RANGE_RATIO,
    },
    {
      name: `Update of 1 MiB to ${formatBytes(SIZES.log)}: on the wire`,
      measured: `${(update / MIB).toFixed(2)} MiB`,
      baseline: '1 MiB (what was appended)',
      ratio: update / MIB,
      target: `under ${formatBytes(MAX_UPDATE_BYTES)}`,
      met: update < MAX_UPDATE_BYTES,
    },
  ];
}
