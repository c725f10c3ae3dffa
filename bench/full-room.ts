import { setTimeout as sleep } from 'node:timers/promises';
import { launchBrowser } from '../e2e/support/browser';
import type { Client } from '../e2e/support/client';
import { launchDesktop } from '../e2e/support/desktop';
import { Person } from '../e2e/support/person';
import { startServer } from '../e2e/support/server';
import { tapFrames } from './frame-tap';
import { clickTime, watchFor } from './page-clock';
import { median, type Row } from './report';
import { scaled } from './scale';
import { onStage, settle, type Stage } from './stage';

const PEERS = scaled(32, 3);
const MESSAGES = scaled(9, 1);
const LINKING_MS = 10 * 60_000;
/** Long enough for the receipts and the gossip that follow a message. */
const AFTERMATH_MS = scaled(3000, 200);

type Figures = Record<'linked' | 'reach' | 'frames', number>;

/** A page with storage, and so an identity, of its own. */
async function newGuest(browser: Client, url: string, name: string): Promise<Person> {
  // As in `launchBrowser`, the permissions make Chromium offer every network interface.
  const context = await browser.context.browser()?.newContext({ permissions: ['camera', 'microphone'] });
  if (!context) throw new Error('Chromium gave no new context.');
  context.setDefaultTimeout(LINKING_MS);
  const page = await context.newPage();
  await page.goto(url);
  return Person.named(name, { ...browser, context, page });
}

/** The wall clock at which this person sees that many others. */
async function whenLinked({ page }: Person, others: number): Promise<number> {
  const at = await page.waitForFunction(
    (words) => (document.querySelector('main header')?.textContent?.includes(words) ? Date.now() : 0),
    `· ${others} other`,
    { polling: 100, timeout: LINKING_MS },
  );
  return at.jsonValue();
}

/** Frames that are sent whether or not anyone writes. */
const isKeepAlive = (type: string): boolean => type === 'ping' || type === 'pong';

async function timeMessages(everyone: Person[]): Promise<Omit<Figures, 'linked'>> {
  const [host, ...guests] = everyone;
  const taps = await Promise.all(everyone.map(({ page }) => tapFrames(page)));
  const takeTypes = async (): Promise<string[]> =>
    (await Promise.all(taps.map((take) => take()))).flat().map(({ text }) => /"type":"([^"]+)"/.exec(text)?.[1] ?? '');
  const [times, counts]: number[][] = [[], []];
  while (times.length < MESSAGES) {
    const text = crypto.randomUUID();
    const arrivals = await Promise.all(guests.map((guest) => watchFor(guest, '[role=log]', text)));
    await host.textbox('Message').fill(text);
    await settle();
    await takeTypes();
    const start = await clickTime(host.button('Send'));
    times.push(Math.max(...(await Promise.all(arrivals.map((shown) => shown())))) - start);
    await sleep(AFTERMATH_MS);
    const types = (await takeTypes()).filter((type) => !isKeepAlive(type));
    counts.push(types.length);
    const tally = [...new Set(types)].map((type) => `${types.filter((one) => one === type).length} ${type}`);
    console.error(`  ${times.at(-1)} ms; frames: ${tally.join(', ')}`);
  }
  return { reach: median(times), frames: median(counts) };
}

async function measure(stage: Stage, peers: number): Promise<Figures> {
  const { url } = stage.track(await startServer());
  const desktop = stage.track(await launchDesktop({ profile: stage.scratch.path('host'), server: url }));
  const browser = stage.track(await launchBrowser({ profile: stage.scratch.path('guests') }));
  const host = await Person.named('Host', desktop);
  const invite = await host.createRoom();
  const guests: Person[] = [];
  // They join one at a time, at the pace of this script, and go away again. What is timed is their return, all at once.
  while (guests.length < peers - 1) {
    const guest = await newGuest(browser, url, `Guest ${guests.length + 1}`);
    await guest.join(invite);
    await whenLinked(guest, 1);
    await guest.page.goto('about:blank');
    await host.seesOnline(0, LINKING_MS);
    guests.push(guest);
  }
  await settle();
  const everyone = [host, ...guests];
  const start = Date.now();
  await Promise.all(guests.map(({ page }) => page.goto(url)));
  const linked = Math.max(...(await Promise.all(everyone.map((one) => whenLinked(one, peers - 1))))) - start;
  console.error(`  ${peers} peers linked in ${linked} ms`);
  await sleep(AFTERMATH_MS);
  return { linked, ...(await timeMessages(everyone)) };
}

export async function benchFullRoom(): Promise<Row[]> {
  const few = Math.max(2, Math.round(PEERS / 4));
  const full = await onStage((stage) => measure(stage, PEERS));
  const small = await onStage((stage) => measure(stage, few));
  const row = (name: string, key: keyof Figures, unit: string): Row => ({
    name: `A room of ${PEERS} live peers: ${name}`,
    measured: `${full[key]} ${unit}`,
    baseline: `${small[key]} ${unit} (${few} peers)`,
    ratio: full[key] / small[key],
    target: '',
    met: true,
  });
  return [
    row('all are linked', 'linked', 'ms'),
    row('a message reaches all', 'reach', 'ms'),
    row('sent for one message', 'frames', 'frames'),
  ];
}
