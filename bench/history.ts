import { cp } from 'node:fs/promises';
import path from 'node:path';
import { launchDesktop } from '../e2e/support/desktop';
import { Person } from '../e2e/support/person';
import { startServer } from '../e2e/support/server';
import { clickTime, watchFor } from './page-clock';
import { alternate, median, type Row } from './report';
import { RUNS, scaled } from './scale';
import { giveNewIdentity, seedHistory } from './seed-history';
import { onStage, settle, type Stage } from './stage';

const MAX_RATIO = 1.5;
const OPENINGS = scaled(5, 1);
/** With fewer unread messages than this, a room would open at the first of them and not at its newest. */
const LEAST = 700;
const [LONG, SHORT] = [scaled(100_000, LEAST + 100), scaled(1000, LEAST)];

type Launch = () => Promise<Person>;

/** Two people who both hold a room, "Long", of this many messages. */
async function pairWith(stage: Stage, server: string, count: number): Promise<Launch[]> {
  const profiles = ['a', 'b'].map((name) => stage.scratch.path(`${count}-${name}`));
  const launches = profiles.map(
    (profile) => async () => new Person(stage.track(await launchDesktop({ profile, server }))),
  );
  const first = await Person.named('Ana', (await launches[0]()).client);
  for (const room of ['Long', 'Empty']) await first.createRoom(room);
  await first.client.quit();
  await seedHistory(profiles[0], 'Long', count);
  await cp(path.join(profiles[0], 'ferry.sqlite'), path.join(profiles[1], 'ferry.sqlite'));
  await giveNewIdentity(profiles[1]);
  return launches;
}

/** From the click on the room until its newest message is in the page. */
async function timeOpening([launch]: Launch[]): Promise<number> {
  const person = await launch();
  const times = [];
  for (let count = 0; count < OPENINGS; count++) {
    await person.open('Empty');
    await settle();
    const shown = await watchFor(person, '[role=log]', ', the last');
    const start = await clickTime(person.conversation('Long'));
    times.push((await shown()) - start);
  }
  await person.client.quit();
  return median(times);
}

/** From the moment that the writer is seen online until the tenth message is in the page. */
async function timeCatchUp([launchWriter, launchReader]: Launch[]): Promise<number> {
  const round = crypto.randomUUID();
  const writer = await launchWriter();
  await writer.open('Long');
  for (let count = 1; count <= 10; count++) await writer.say(`${round} number ${count}.`);
  await writer.client.quit();
  const reader = await launchReader();
  await reader.open('Long');
  const [online, shown] = await Promise.all([
    watchFor(reader, 'main header', '1 other online'),
    watchFor(reader, '[role=log]', `${round} number 10.`),
  ]);
  await settle();
  const returned = await launchWriter();
  const ms = (await shown()) - (await online());
  await Promise.all([reader.client.quit(), returned.client.quit()]);
  return ms;
}

export function benchHistory(): Promise<Row[]> {
  return onStage(async (stage) => {
    const { url } = stage.track(await startServer());
    const pairs = { long: await pairWith(stage, url, LONG), short: await pairWith(stage, url, SHORT) };
    const rows = [];
    for (const [name, time, runs] of [
      [`Opening a conversation of ${LONG.toLocaleString('en')} messages`, timeOpening, RUNS],
      // One short sample a run, taken from an app that has just started, varies by a factor of two.
      ['Catching up on 10 messages in it', timeCatchUp, scaled(3, 1) * RUNS],
    ] as const) {
      const { long, short } = await alternate({ long: () => time(pairs.long), short: () => time(pairs.short) }, runs);
      const figures = {
        measured: `${long} ms`,
        baseline: `${short} ms (${SHORT.toLocaleString('en')} messages)`,
        ratio: long / short,
      };
      rows.push({ name, ...figures, target: `at most ${MAX_RATIO}x`, met: figures.ratio <= MAX_RATIO });
    }
    return rows;
  });
}
