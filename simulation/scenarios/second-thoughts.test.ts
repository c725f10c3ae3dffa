import { join } from 'node:path';
import Sqlite from 'better-sqlite3';
import { expect, it } from 'vitest';
import { MIB } from '../../shared-kernel/limits';
import { Card } from '../rig/card';
import { expectSameBytes } from '../rig/profile-files';
import { World } from '../rig/world';

it('goes on with a blocked download by itself when the block is lifted', async () => {
  const world = new World();
  const { room, people } = await world.roomOf('Ana', 'Ben');
  const [ana, ben] = people;
  const bytes = world.random.bytes(MIB);
  const [card] = await Card.of(ben, await ana.send(room, '', { 'chart.bin': bytes }));
  await ana.set({ blocked: [ben.id] });
  card.start();
  await world.settle();
  expect(card.view).toMatchObject({ status: 'not-found', received: 0 });
  await ana.set({ blocked: [] });
  await expectSameBytes(card, bytes);
});

it('brings a deleted direct conversation back only with what is new', async () => {
  const world = new World();
  const { room, people } = await world.roomOf('Ana', 'Ben');
  const [ana, ben] = people;
  const direct = await world.finish(ana.ferry.rooms.openDirect(ben.id));
  async function exchange(word: string) {
    await ana.send(direct, `${word} news`);
    await world.settle();
    await ben.send(direct, `${word} answer`);
    await world.settle();
  }
  await exchange('old');
  await world.finish(ben.ferry.rooms.remove(direct));
  await ben.restart();
  await world.settle();
  expect(ben.ferry.chat.conversations$.value.map(({ id }) => id)).toEqual([room]);

  await exchange('fresh');
  expect(await ben.texts(direct)).toEqual(['fresh news', 'fresh answer']);
  expect(await ana.texts(direct)).toEqual(['old news', 'old answer', 'fresh news', 'fresh answer']);
  const database = new Sqlite(join(ben.folder, 'ferry.sqlite'), { readonly: true });
  const events = JSON.stringify(database.prepare('SELECT event FROM events').all());
  database.close();
  expect(events).toContain('fresh news');
  expect(events).not.toContain('old ');
});
