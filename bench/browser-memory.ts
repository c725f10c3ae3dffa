import { readFileSync } from 'node:fs';
import { launchBrowser } from '../e2e/support/browser';
import type { Client } from '../e2e/support/client';
import { launchDesktop } from '../e2e/support/desktop';
import { createScratch, GiB, MiB, sha256, writeRandomFile } from '../e2e/support/files';
import { meet, Person } from '../e2e/support/person';
import { startServer } from '../e2e/support/server';
import { savedFile } from '../e2e/support/web-guest';
import { formatBytes } from '../shared-kernel/format-bytes';

const ALLOWED_GROWTH = 100 * MiB;
const SAMPLE_MS = 250;
const DOWNLOAD_MS = 15 * 60_000;

interface Row {
  name: string;
  measured: string;
  baseline: string;
  ratio: number;
  target: string;
  met: boolean;
}

/** Proportional set size, in which a page that several processes share counts once. Linux only. */
function memoryOf(pid: number): number {
  try {
    return Number(/^Pss:\s+(\d+) kB/m.exec(readFileSync(`/proc/${pid}/smaps_rollup`, 'utf8'))?.[1] ?? 0) * 1024;
  } catch {
    // It ended after it was listed.
    return 0;
  }
}

async function peakDuring<Result>(client: Client, work: () => Promise<Result>): Promise<[number, Result]> {
  let peak = 0;
  const sample = (): number =>
    (peak = Math.max(
      peak,
      client.pids().reduce((sum, pid) => sum + memoryOf(pid), 0),
    ));
  const timer = setInterval(sample, SAMPLE_MS);
  const result = await work().finally(() => clearInterval(timer));
  if (sample() === 0) throw new Error('Memory is read from /proc, which this system lacks.');
  return [peak, result];
}

/** A new browser receives one file from a desktop, then saves it. */
async function peaksFor(size: number): Promise<{ receiving: number; saving: number }> {
  const scratch = createScratch();
  const started: { kill(): Promise<void> }[] = [];
  const track = <Program extends (typeof started)[number]>(program: Program): Program => {
    started.push(program);
    return program;
  };
  try {
    const { url } = track(await startServer());
    const ana = await Person.named('Ana', track(await launchDesktop({ profile: scratch.path('ana'), server: url })));
    const ben = await Person.named('Ben', track(await launchBrowser({ profile: scratch.path('ben'), url })));
    await meet(ana, ben);
    const source = await writeRandomFile(scratch.path('large.bin'), size);
    await ana.send(source);
    const [receiving] = await peakDuring(ben.client, () => ben.download('large.bin', DOWNLOAD_MS));
    const [saving, saved] = await peakDuring(ben.client, () => savedFile(ben, 'large.bin'));
    if ((await sha256(saved)) !== (await sha256(source))) throw new Error('The saved file differs from the one sent.');
    return { receiving, saving };
  } finally {
    await Promise.all(started.map((program) => program.kill()));
    await scratch.remove();
  }
}

export async function benchBrowserMemory(smallSize = 100 * MiB, largeSize = GiB): Promise<Row[]> {
  const small = await peaksFor(smallSize);
  const large = await peaksFor(largeSize);
  return (['receiving', 'saving'] as const).map((phase) => ({
    name: `Browser: peak memory ${phase} ${formatBytes(largeSize)}`,
    measured: formatBytes(large[phase]),
    baseline: `${formatBytes(small[phase])} for ${formatBytes(smallSize)}`,
    ratio: large[phase] / small[phase],
    target: `within ${formatBytes(ALLOWED_GROWTH)}`,
    met: large[phase] - small[phase] <= ALLOWED_GROWTH,
  }));
}
