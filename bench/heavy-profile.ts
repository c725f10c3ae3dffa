import { setTimeout as sleep } from 'node:timers/promises';
import { launchDesktop, type Desktop } from '../e2e/support/desktop';
import { FILES_PER_MESSAGE, LAST_WORDS, seedProfile, type ProfileShape } from '../e2e/support/heavy-profile';
import { memoryOf } from '../e2e/support/peak-memory';
import { Person } from '../e2e/support/person';
import { startServer } from '../e2e/support/server';
import { relayOptions, TOKEN } from '../relay-server/testing/relay-process';
import { formatBytes } from '../shared-kernel/format-bytes';
import { tapFrames } from './frame-tap';
import { blocksOfMain, longest, watchedApp, watchPageBlocks } from './longest-block';
import { watchFor } from './page-clock';
import { median, type Row } from './report';
import { RUNS, scaled } from './scale';
import { onStage, settle, type Stage } from './stage';

const ROOMS = scaled(200, 2);
const EACH_ROOM = { members: 32, messages: 100 };
const FIRST_MINUTE_MS = scaled(60_000, 500);
const MAX_BLOCK_MS = 200;
const TYPED = 'The quick brown fox jumps over the lazy dog, and then does it again.';
const ARRIVALS = scaled(21, 1);
/** Migrating a heavy profile is slow, and is not what is measured. */
const OPENING_MS = 10 * 60_000;
const SYNC_MS = 60_000;

type Figures = Record<'usable' | 'memory' | 'keystroke' | 'arrival' | `${'page' | 'main'}Block${'' | 'Later'}`, number>;
/** Ana has the profile that is measured. Ben is in her open room, and in no other. */
type Pair = Record<'ana' | 'ben', () => Promise<Desktop>>;

/** The wall clock at which the list, the newest message and the composer are all in the page. */
async function whenUsable({ page }: Desktop): Promise<number> {
  const at = await page.waitForFunction(
    (newest) => {
      const messages = document.querySelector('[role=log]')?.textContent ?? '';
      const hasControls = document.querySelector('nav .list-row') && document.querySelector('textarea');
      return hasControls && newest.some((words) => messages.includes(words)) ? Date.now() : 0;
    },
    [LAST_WORDS, 'arrival-'],
    { timeout: OPENING_MS },
  );
  return at.jsonValue();
}

/** Seeds a profile and opens it once, in which it migrates and makes its first visit to the relay. */
async function prepare(stage: Stage, folder: string, shape: ProfileShape): Promise<Pair> {
  const [own, other] = ['ana', 'ben'].map((name) => stage.scratch.path(`${shape.rooms}-${name}`));
  const [invite] = seedProfile(own, shape);
  const pair = {
    ana: async () => stage.track(await launchDesktop({ profile: own, folder })),
    ben: async () => stage.track(await launchDesktop({ profile: other })),
  };
  const ana = await pair.ana();
  await whenUsable(ana);
  const ben = await Person.named('Ben', await pair.ben());
  await ben.join(invite);
  await ben.page.getByRole('navigation').getByText(LAST_WORDS).waitFor({ timeout: SYNC_MS });
  await sleep(FIRST_MINUTE_MS);
  await Promise.all([ana.quit(), ben.client.quit()]);
  return pair;
}

async function idleMemory(desktop: Desktop): Promise<number> {
  const samples = [];
  for (; samples.length < 5; await sleep(200))
    samples.push(desktop.pids().reduce((sum, pid) => sum + memoryOf(pid), 0));
  return median(samples);
}

/** How long the page's thread works for each key. The time to the next frame would show only the display's rate. */
async function keystrokeCost(ana: Person): Promise<number> {
  const session = await ana.client.context.newCDPSession(ana.page);
  await session.send('Performance.enable');
  const busyMs = async (): Promise<number> => {
    const { metrics } = await session.send('Performance.getMetrics');
    return 1000 * (metrics.find(({ name }) => name === 'TaskDuration')?.value ?? Number.NaN);
  };
  await ana.textbox('Message').focus();
  const before = await busyMs();
  await ana.page.keyboard.type(TYPED, { delay: scaled(100, 0) });
  // Saving the draft waits for a pause, and is part of the cost.
  await sleep(1000);
  const ms = (await busyMs()) - before;
  await ana.textbox('Message').clear();
  await session.detach();
  return ms / TYPED.length;
}

/** From the moment that a message leaves Ben's page until it is in Ana's. */
async function arrivalTime(ana: Person, ben: Person): Promise<number> {
  await Promise.all([ana.seesOnline(1), ben.seesOnline(1)]);
  const takeFrames = await tapFrames(ben.page);
  await settle();
  const times = [];
  for (; times.length < ARRIVALS; await sleep(300)) {
    const text = `arrival-${crypto.randomUUID()}`;
    const shown = await watchFor(ana, '[role=log]', text);
    await ben.textbox('Message').fill(text);
    await ben.page.keyboard.press('Enter');
    const end = await shown();
    const frame = (await takeFrames()).find((sent) => sent.text.includes(text));
    if (!frame) throw new Error('The message was in no frame that its sender sent.');
    times.push(end - frame.at);
  }
  return median(times);
}

async function measure(pair: Pair): Promise<Figures> {
  await settle();
  const launchedAt = Date.now();
  const desktop = await pair.ana();
  const usableAt = await whenUsable(desktop);
  const blocksOfPage = await watchPageBlocks(desktop.page);
  await sleep(Math.max(0, launchedAt + FIRST_MINUTE_MS - Date.now()));
  const [page, main] = [await blocksOfPage(), await blocksOfMain(desktop)];
  // Ben starts only now, since a second Electron would share this one's memory.
  const memory = await idleMemory(desktop);
  const ana = new Person(desktop);
  const keystroke = await keystrokeCost(ana);
  const ben = new Person(await pair.ben());
  const arrival = await arrivalTime(ana, ben);
  await Promise.all([desktop.quit(), ben.client.quit()]);
  return {
    usable: usableAt - launchedAt,
    memory,
    keystroke,
    arrival,
    pageBlock: longest(page),
    mainBlock: longest(main),
    pageBlockLater: longest(page, usableAt),
    mainBlockLater: longest(main, usableAt),
  };
}

function rowsOf(heavy: Figures[], light: Figures[], lightRooms: number): Row[] {
  const files = (ROOMS * EACH_ROOM.messages * FILES_PER_MESSAGE).toLocaleString('en');
  const inMs = (ms: number): string => `${Number(ms.toPrecision(3))} ms`;
  const compare = (name: string, key: keyof Figures, pick: (values: number[]) => number, show = inMs) => {
    const [value, base] = [heavy, light].map((runs) => pick(runs.map((run) => run[key])));
    const [measured, baseline] = [show(value), `${show(base)} (${lightRooms} rooms)`];
    return { name: `${ROOMS} rooms and ${files} files: ${name}`, measured, baseline, ratio: value / base, value };
  };
  const ratioRow = (name: string, key: keyof Figures, most: number, show = inMs): Row => {
    const row = compare(name, key, median, show);
    return { ...row, target: `at most ${most}x`, met: row.ratio <= most };
  };
  const blockRow = (name: string, key: keyof Figures): Row => {
    const row = compare(
      name,
      key,
      (values) => Math.max(...values),
      (ms) => (ms ? inMs(ms) : 'under 50 ms'),
    );
    return { ...row, target: `under ${MAX_BLOCK_MS} ms`, met: row.value < MAX_BLOCK_MS };
  };
  return [
    ratioRow('a usable window', 'usable', 1.5),
    ratioRow('idle memory', 'memory', 1.5, formatBytes),
    ratioRow('a keystroke', 'keystroke', 1.2),
    ratioRow('an arriving message', 'arrival', 1.2),
    blockRow('the longest block of the page', 'pageBlock'),
    blockRow('the longest block of main', 'mainBlock'),
    blockRow('the longest block of the page, once usable', 'pageBlockLater'),
    blockRow('the longest block of main, once usable', 'mainBlockLater'),
  ];
}

export function benchHeavyProfile(): Promise<Row[]> {
  return onStage(async (stage) => {
    const server = stage.track(await startServer()).url;
    const relay = { url: stage.track(await startServer(relayOptions(stage.scratch.path('relay')))).url, token: TOKEN };
    const folder = watchedApp(stage.scratch.path('app'));
    const sizes = [ROOMS, Math.ceil(ROOMS / 10)];
    const profiles = [];
    for (const rooms of sizes) {
      const pair = await prepare(stage, folder, { ...EACH_ROOM, rooms, server, relay });
      profiles.push({ rooms, pair, runs: [] as Figures[] });
    }
    for (let round = 0; round < RUNS; round++) {
      for (const { rooms, pair, runs } of profiles) {
        runs.push(await measure(pair));
        console.error(`  ${rooms} rooms:`, runs.at(-1));
      }
    }
    return rowsOf(profiles[0].runs, profiles[1].runs, sizes[1]);
  });
}
