import { createHash } from 'node:crypto';
import { readdirSync, readlinkSync } from 'node:fs';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { KiB, MiB, sha256, writeRandomFile } from '../support/files';
import { expect, test as base } from '../support/fixtures';
import { HUB_ADDRESS, Lan } from '../support/lan';
import { memoryOf } from '../support/peak-memory';
import { meet, Person } from '../support/person';
import { query } from '../support/profile-rows';

const SEED = process.env.FERRY_SOAK_SEED ?? '1';
const FAULTS = Number(process.env.FERRY_SOAK_FAULTS ?? 8);
const NAMES = ['Ana', 'Ben', 'Cleo', 'Dev', 'Eli'];
const SETTLE_MS = 120_000;
/** Chromium opens this database of its own some minutes after it starts, whatever the app does. */
const OPENED_ON_A_TIMER = ['SharedStorage', 'SharedStorage-wal'];

const test = base.extend<{ lan: Lan }>({
  lan: async ({}, use) => {
    const lan = new Lan(NAMES.length);
    await use(lan);
    lan.remove();
  },
});

function dice(seed: string): (sides: number) => number {
  let throws = 0;
  return (sides) => createHash('sha256').update(`${seed}:${throws++}`).digest().readUInt32BE() % sides;
}

function targetOf(descriptor: string): string {
  try {
    return readlinkSync(descriptor);
  } catch {
    return 'closed since it was listed';
  }
}

async function footprint({ client, page }: Person): Promise<{ files: string[]; sockets: number; memory: number }> {
  await (await client.context.newCDPSession(page)).send('HeapProfiler.collectGarbage');
  const pids = client.pids();
  const open = pids.flatMap((pid) => readdirSync(`/proc/${pid}/fd`).map((fd) => targetOf(`/proc/${pid}/fd/${fd}`)));
  return {
    files: open
      .filter((target) => target.startsWith(client.profile))
      .map((file) => path.relative(client.profile, file))
      .filter((file) => !OPENED_ON_A_TIMER.includes(file)),
    sockets: open.filter((target) => target.startsWith('socket:')).length,
    memory: pids.reduce((sum, pid) => sum + memoryOf(pid), 0),
  };
}

test(`five apps agree after ${FAULTS} kills, partitions and server restarts (seed ${SEED})`, async ({
  lan,
  startServer,
  launchDesktop,
  scratch,
}) => {
  test.setTimeout(2 * SETTLE_MS + FAULTS * 20_000);
  const roll = dice(SEED);
  const serve = () => startServer({ netns: lan.hub, host: HUB_ADDRESS, port: 8080 });
  let server = await serve();
  const launch = (index: number) =>
    launchDesktop({ profile: scratch.path(NAMES[index]), netns: lan.hosts[index], server: server.url });
  const people = await Promise.all(NAMES.map(async (name, index) => Person.named(name, await launch(index))));
  await meet(people[0], ...people.slice(1));
  const hashes = new Map<string, string>();
  let messages = 0;

  async function speak(): Promise<void> {
    const person = people[roll(people.length)];
    const number = ++messages;
    if (roll(2) === 0) return person.say(`Message ${number}.`);
    // Media, so that everyone fetches it unasked.
    const file = await writeRandomFile(
      scratch.path('files', `${number}.mp3`),
      [KiB, 700 * KiB, 3 * MiB][roll(3)] + roll(KiB),
    );
    hashes.set(path.basename(file), await sha256(file));
    await person.send(file);
  }

  async function strike(): Promise<void> {
    const kind = roll(4);
    if (kind === 0) {
      await server.kill();
      await speak();
      server = await serve();
    } else if (kind === 1) lan.partition(NAMES.map((_, index) => index).filter(() => roll(3) === 0));
    else {
      // The first is never killed, so that whatever it leaks adds up.
      const index = 1 + roll(people.length - 1);
      await people[index].client.kill();
      people[index] = new Person(await launch(index));
    }
    await sleep(roll(1000));
  }

  async function converge(): Promise<void> {
    lan.partition([]);
    const held = (person: Person) => [
      query(person, 'SELECT 1 FROM messages').length,
      query(person, `SELECT 1 FROM attachments WHERE state = 'complete'`).length,
    ];
    await expect
      .poll(() => people.map(held), { timeout: SETTLE_MS })
      .toEqual(people.map(() => [messages, hashes.size]));
    await Promise.all(people.map((person) => person.seesOnline(people.length - 1, SETTLE_MS)));
  }

  while (hashes.size < 2) await speak();
  await converge();
  const before = await footprint(people[0]);
  for (let fault = 0; fault < FAULTS; fault++) {
    await speak();
    await strike();
  }
  await converge();

  const histories = people.map((person) =>
    query(person, `SELECT id, record ->> 'text' AS text FROM messages ORDER BY "order"`),
  );
  expect(histories).toEqual(people.map(() => histories[0]));
  for (const person of people) {
    const rows = query<{ name: string; relativePath: string }>(person, 'SELECT name, relativePath FROM attachments');
    for (const { name, relativePath } of rows)
      expect(await sha256(path.join(person.client.profile, relativePath)), name).toBe(hashes.get(name));
  }
  await expect(async () => {
    const after = await footprint(people[0]);
    expect(after.files.length, `${before.files} became ${after.files}`).toBeLessThanOrEqual(before.files.length);
    expect(after.sockets).toBeLessThanOrEqual(before.sockets);
    // Code is compiled and caches fill as an app is used, whatever it does.
    expect(after.memory).toBeLessThan(before.memory * 1.25);
    console.log(`${messages} messages, ${hashes.size} files.`);
    console.table({
      before: { ...before, files: before.files.length },
      after: { ...after, files: after.files.length },
    });
  }).toPass({ timeout: 45_000 });
});
