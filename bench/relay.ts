import path from 'node:path';
import { chromium, type Page } from '@playwright/test';
import type { Client } from '../e2e/support/client';
import { desktopCommand, launchDesktop } from '../e2e/support/desktop';
import { GiB, MiB, writeRandomFile } from '../e2e/support/files';
import { Person } from '../e2e/support/person';
import { freePort, processTree, startProcess, waitUntil } from '../e2e/support/processes';
import { startServer } from '../e2e/support/server';
import { relayOptions, shareAsLink, useRelays } from '../relay-server/testing/relay-process';
import { formatBytes } from '../shared-kernel/format-bytes';
import { PORTS_CHANNEL } from '../shared-kernel/ipc/desktop-bridge';
import { PIECE_BYTES } from '../shared-kernel/limits';
import { createIdOf, decodeFragment } from '../shared-kernel/relay/fragment';
import { framed, readFrames } from '../shared-kernel/relay/frames';
import { nonceAt, openLeaf, sealLeaf } from '../shared-kernel/relay/leaf-cipher';
import { peakDuring } from '../e2e/support/peak-memory';
import { alternate, flatMemoryRow, median, mibPerSecond, rateRow, type Row } from './report';
import { scaled, scaledBytes } from './scale';
import { expectSameFile, onStage, receivedFile, settle, until } from './stage';

const BASELINE_PIECES = scaled(1024, 8);
const DETACH_MS = 500;

interface Shared {
  link: string;
  size: number;
  source: string;
}

/** Hashing and opening leaves, with the app's libraries and nothing else. */
async function cryptoRate(): Promise<number> {
  const [idOf, key] = [await createIdOf(), 'A'.repeat(43)];
  async function* wire(): AsyncGenerator<Uint8Array> {
    yield framed([sealLeaf(key, nonceAt('data', 0), new Uint8Array(PIECE_BYTES))]);
  }
  // As a frame, it lies in memory as it would in the app.
  const bytes = (await readFrames(wire()).next()).value as Uint8Array;
  const fragment = decodeFragment(bytes);
  const start = performance.now();
  for (let piece = 0; piece < BASELINE_PIECES; piece++) {
    idOf(bytes);
    if (!fragment || !('leaf' in fragment) || !openLeaf(key, fragment.leaf)) throw new Error('The leaf did not open.');
  }
  return mibPerSecond(BASELINE_PIECES * PIECE_BYTES, performance.now() - start);
}

/** Pieces from the page to the file engine, which turns each away unread. The app is of no use afterwards. */
async function ipcRate(page: Page): Promise<number> {
  const ms = await page.evaluate(`new Promise((resolve) => {
    addEventListener('message', ({ data, ports: [, engine] }) => {
      if (data !== '${PORTS_CHANNEL}') return;
      const input = new Uint8Array(${PIECE_BYTES});
      const start = performance.now();
      let [sent, answered] = [0, 0];
      const send = () => sent < ${BASELINE_PIECES} && engine.postMessage({ id: 1e9 + sent++, name: 'nothing', input });
      engine.onmessage = () => (++answered === ${BASELINE_PIECES} ? resolve(performance.now() - start) : send());
      for (let window = 0; window < 8; window++) send();
    });
    ferryDesktop.requestPorts();
  })`);
  return mibPerSecond(BASELINE_PIECES * PIECE_BYTES, ms as number);
}

/** The files are made in `folder`, which must last until they have been compared with what arrives. */
function share(relayUrl: string, folder: string, sizes: number[]): Promise<Shared[]> {
  return onStage(async (stage) => {
    const ana = await Person.named('Ana', stage.track(await launchDesktop({ profile: stage.scratch.path('ana') })));
    await useRelays(ana, [relayUrl], { upToMiB: 0 });
    await ana.createRoom();
    const shared = [];
    for (const size of sizes) {
      const source = await writeRandomFile(path.join(folder, `${size}.bin`), size);
      await ana.send(source);
      const start = performance.now();
      const link = await shareAsLink(ana, path.basename(source));
      console.error(
        `  uploaded ${formatBytes(size)} at ${mibPerSecond(size, performance.now() - start).toFixed(0)} MiB/s`,
      );
      await ana.button('Close').click();
      shared.push({ link, size, source });
    }
    return shared;
  });
}

/**
 * Drives the app for a moment, and lets go of it again. While Playwright is attached, Chromium keeps a copy of every
 * HTTP response for it, which would be measured as Ferry's time and memory.
 */
async function briefly<Result>(port: number, use: (page: Page) => Promise<Result>): Promise<Result> {
  const url = `http://127.0.0.1:${port}`;
  const hasPage = async (): Promise<boolean> => (await (await fetch(`${url}/json`)).text()).includes('ferry-app:');
  await waitUntil('the app to open its window', () => hasPage().catch(() => false));
  const browser = await chromium.connectOverCDP(url);
  return use(browser.contexts()[0].pages()[0]).finally(() => browser.close());
}

/** Gives the wall clock at which Download will be clicked. */
async function openAndClickLater(page: Page, link: string): Promise<number> {
  const ben = await Person.named('Ben', { page } as Client);
  await ben.button('Links').click();
  await ben.textbox('Share link').fill(link);
  await ben.button('Open').click();
  await settle();
  return ben.button('Download').evaluate((button: HTMLElement, delay) => {
    setTimeout(() => button.click(), delay);
    return Date.now() + delay;
  }, DETACH_MS);
}

/** In a fresh app, from the click until the file has its final name, which it gets only once verified and flushed. */
function download(
  { link, size, source }: Shared,
  sampled = false,
): Promise<{ rate: number; peak: number; ipc: number }> {
  return onStage(async (stage) => {
    const [profile, port] = [stage.scratch.path('ben'), await freePort()];
    const app = stage.track(await startProcess(desktopCommand({ profile, args: [`--remote-debugging-port=${port}`] })));
    const start = await briefly(port, (page) => openAndClickLater(page, link));
    const pids = processTree(app.pid);
    const wait = (): Promise<number> => until(() => receivedFile(profile) !== undefined).then(Date.now);
    const [peak, end] = sampled ? await peakDuring([{ pids: () => pids } as Client], wait) : [0, await wait()];
    await expectSameFile(receivedFile(profile) ?? '', source);
    return { rate: mibPerSecond(size, end - start), peak, ipc: await briefly(port, ipcRate) };
  });
}

export function benchRelay(): Promise<Row[]> {
  const size = scaledBytes(GiB, 8 * MiB);
  return onStage(async (stage) => {
    const relay = stage.track(await startServer(relayOptions(stage.scratch.path('relay'))));
    const [small, large] = (await share(relay.url, stage.scratch.root, [size / 8, size])) as [Shared, Shared];
    const ipcRates: number[] = [];
    const { rate, crypto } = await alternate({
      async rate() {
        const run = await download(large);
        ipcRates.push(run.ipc);
        return run.rate;
      },
      crypto: cryptoRate,
    });
    const ipc = median(ipcRates);
    // Runs of their own, and one each: sampling memory takes a tenth of the processor.
    const [smallPeak, peak] = [(await download(small, true)).peak, (await download(large, true)).peak];
    const name = `Download from a relay, ${formatBytes(size)}`;
    const cryptoBinds = 0.5 * crypto <= 0.8 * ipc;
    return [
      rateRow(name, rate, ['BLAKE3 and XChaCha20-Poly1305 alone', crypto], cryptoBinds ? 0.5 : undefined),
      rateRow(name, rate, ['IPC alone', ipc], cryptoBinds ? undefined : 0.8),
      flatMemoryRow(
        `Peak memory of the receiver, ${formatBytes(size)}, relay`,
        { small: smallPeak, large: peak },
        small.size,
      ),
    ];
  });
}
