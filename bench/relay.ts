import { statSync } from 'node:fs';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { chromium, type Locator, type Page } from '@playwright/test';
import type { Client } from '../e2e/support/client';
import { desktopCommand } from '../e2e/support/desktop';
import { GiB, MiB, writeRandomFile } from '../e2e/support/files';
import { Person } from '../e2e/support/person';
import { freePort, processTree, startProcess, waitUntil } from '../e2e/support/processes';
import { startServer } from '../e2e/support/server';
import { relayOptions, TOKEN, useRelays } from '../relay-server/testing/relay-process';
import { httpPost } from '../renderer/infrastructure/relay/http-post';
import { formatBytes } from '../shared-kernel/format-bytes';
import { PORTS_CHANNEL } from '../shared-kernel/ipc/desktop-bridge';
import { PIECE_BYTES } from '../shared-kernel/limits';
import { createIdOf, decodeFragment } from '../shared-kernel/relay/fragment';
import { framed, readFrames } from '../shared-kernel/relay/frames';
import { nonceAt, openLeaf, sealLeaf } from '../shared-kernel/relay/leaf-cipher';
import { RelayClient } from '../shared-kernel/relay/relay-client';
import { peakDuring } from '../e2e/support/peak-memory';
import { alternate, flatMemoryRow, median, mibPerSecond, rateRow, type Row } from './report';
import { RUNS, scaled, scaledBytes } from './scale';
import { expectSameFile, onStage, receivedFile, settle, until, type Stage } from './stage';

const BASELINE_PIECES = scaled(1024, 8);
const DETACH_MS = 500;
/** The end is timed in the page, so asking the relay more often would only take its time. */
const POLL_MS = 400;
const UPLOAD_MS = 15 * 60_000;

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

/**
 * Drives the app for a moment, and lets go of it again. While Playwright is attached, Chromium keeps a copy of every
 * HTTP response for it, which would be measured as Ferry's time and memory.
 */
async function briefly<Result>(port: number, use: (page: Page) => Promise<Result>): Promise<Result> {
  const url = `http://127.0.0.1:${port}`;
  const hasPage = async (): Promise<boolean> => (await (await fetch(`${url}/json`)).text()).includes('ferry-app:');
  await waitUntil('the app to open its window', () => hasPage().catch(() => false));
  const browser = await chromium.connectOverCDP(url, { isLocal: true });
  return use(browser.contexts()[0].pages()[0]).finally(() => browser.close());
}

/** Gives the wall clock at which the button will be clicked, by when Playwright has let go. */
async function clickLater(button: Locator): Promise<number> {
  await settle();
  return button.evaluate((element: HTMLElement, delay) => {
    setTimeout(() => element.click(), delay);
    return Date.now() + delay;
  }, DETACH_MS);
}

async function freshApp(stage: Stage): Promise<{ profile: string; port: number; pid: number }> {
  const [profile, port] = [stage.scratch.path('profile'), await freePort()];
  const app = await startProcess(desktopCommand({ profile, args: [`--remote-debugging-port=${port}`] }));
  return { profile, port, pid: stage.track(app).pid };
}

async function quotaUsed(url: string): Promise<number> {
  return (await new RelayClient(url, httpPost()).call('v1_account', TOKEN)).used;
}

/** In a fresh app, from the click on Create link until the link is shown, by when the relay has flushed all of it. */
function upload(relayUrl: string, source: string): Promise<Shared & { rate: number }> {
  return onStage(async (stage) => {
    const { size } = statSync(source);
    const { port } = await freshApp(stage);
    const before = await quotaUsed(relayUrl);
    const start = await briefly(port, async (page) => {
      const ana = await Person.named('Ana', { page } as Client);
      await useRelays(ana, [relayUrl], { upToMiB: 0 });
      await ana.createRoom();
      await ana.send(source);
      await ana.press('Share as link', path.basename(source));
      await page.evaluate(`void new MutationObserver(() => {
        if (document.querySelector('[aria-label="QR code of the link"]')) window.linkShownAt ??= Date.now();
      }).observe(document.body, { childList: true, subtree: true })`);
      return clickLater(page.getByRole('button', { name: /^Create link/ }));
    });
    const isThere = async (): Promise<boolean> =>
      (await sleep(POLL_MS).then(() => quotaUsed(relayUrl))) >= before + size;
    await waitUntil('the upload', isThere, UPLOAD_MS);
    return briefly(port, async (page) => {
      const link = await page.getByRole('textbox', { name: 'Share link' }).inputValue();
      return { link, size, source, rate: mibPerSecond(size, (await page.evaluate<number>('linkShownAt')) - start) };
    });
  });
}

/** In a fresh app, from the click until the file has its final name, which it gets only once verified and flushed. */
function download(
  { link, size, source }: Shared,
  sampled = false,
): Promise<{ rate: number; peak: number; ipc: number }> {
  return onStage(async (stage) => {
    const { profile, port, pid } = await freshApp(stage);
    const start = await briefly(port, async (page) => {
      const ben = await Person.named('Ben', { page } as Client);
      await ben.button('Links').click();
      await ben.textbox('Share link').fill(link);
      await ben.button('Open').click();
      await ben.button('Download').waitFor();
      return clickLater(ben.button('Download'));
    });
    const pids = processTree(pid);
    const wait = (): Promise<number> => until(() => receivedFile(profile) !== undefined).then(Date.now);
    const [peak, end] = sampled ? await peakDuring([{ pids: () => pids } as Client], wait) : [0, await wait()];
    await expectSameFile(receivedFile(profile) ?? '', source);
    return { rate: mibPerSecond(size, end - start), peak, ipc: sampled ? 0 : await briefly(port, ipcRate) };
  });
}

export function benchRelay(): Promise<Row[]> {
  const size = scaledBytes(GiB, 8 * MiB);
  return onStage(async (stage) => {
    const { url } = stage.track(
      await startServer(relayOptions(stage.scratch.path('relay'), ['--quota', `${RUNS + 2}gb`])),
    );
    const source = await writeRandomFile(stage.scratch.path('large.bin'), size);
    const small = await upload(url, await writeRandomFile(stage.scratch.path('small.bin'), size / 8));
    const ipcRates: number[] = [];
    let large = small;
    const { up, down, crypto } = await alternate({
      up: async () => (large = await upload(url, source)).rate,
      async down() {
        const run = await download(large);
        ipcRates.push(run.ipc);
        return run.rate;
      },
      crypto: cryptoRate,
    });
    // Runs of their own, and one each: sampling memory takes a tenth of the processor.
    const peaks = { small: (await download(small, true)).peak, large: (await download(large, true)).peak };
    const alone: [string, number] = ['BLAKE3 and XChaCha20-Poly1305 alone', crypto];
    const name = `Download from a relay, ${formatBytes(size)}`;
    return [
      rateRow(name, down, alone, 0.5),
      rateRow(name, down, ['IPC alone', median(ipcRates)]),
      rateRow(`Upload to a relay, ${formatBytes(size)}`, up, alone),
      flatMemoryRow(`Peak memory of the receiver, ${formatBytes(size)}, relay`, peaks, small.size),
    ];
  });
}
