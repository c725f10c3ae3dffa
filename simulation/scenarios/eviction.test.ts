import { existsSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, it } from 'vitest';
import { KIB, MIB } from '../../shared-kernel/limits';
import { Card } from '../rig/card';
import { expectSameBytes } from '../rig/profile-files';
import { World } from '../rig/world';

it('evicts the least recently used, unless it is kept, sent from here, or held by nobody else', async () => {
  const world = new World();
  const { room, people } = await world.roomOf('Ana', 'Ben');
  const [ana, ben] = people;
  const contents = Object.fromEntries(['gone', 'kept', 'new', 'old'].map((name) => [name, world.random.bytes(MIB)]));
  const [own] = await Card.of(ben, await ben.send(room, '', { own: world.random.bytes(MIB) }));
  const message = await ana.send(room, '', contents);
  const [gone, kept, recent, old] = await Card.of(ben, message);
  for (const card of [gone, kept, old, recent]) {
    await card.download();
    await world.pass(1000);
  }
  rmSync((await Card.of(ana, message))[0].path);
  ben.ferry.storage.keepFile(kept.file, 'always');
  async function heldUnder(limit: number) {
    await world.finish(ben.ferry.storage.setLimit(limit));
    await world.pass(30_000);
    return [kept, old, recent, gone, own].filter(({ path }) => existsSync(path)).map(({ file }) => file.name);
  }

  expect(await heldUnder(4.5 * MIB)).toEqual(['kept', 'new', 'gone', 'own']);
  expect(old.view).toMatchObject({ status: 'offered', attachment: { evicted: true } });
  expect(await heldUnder(MIB)).toEqual(['kept', 'gone', 'own']);

  expect(await world.finish(ben.ferry.storage.use(old.file)), 'opening it fetches it again').toBe(true);
  await expectSameBytes(old, contents.old);
});

it('fetches nothing by itself, and keeps nothing, in a conversation that is never kept', async () => {
  const world = new World();
  const { room, people } = await world.roomOf('Ana', 'Ben', 'Cy');
  const [ana, ben, cy] = people;
  const [earlier] = await Card.of(ben, await ana.send(room, '', { 'old.dat': world.random.bytes(KIB) }));
  await earlier.download();
  await world.pass(1000);
  ben.ferry.storage.keepConversation(room, 'never');
  await earlier.shows('offered');

  const picture = await ana.send(room, '', { 'picture.png': world.random.bytes(KIB) });
  const [[bens], [cys]] = [await Card.of(ben, picture), await Card.of(cy, picture)];
  await world.settle();
  expect([bens.view.status, cys.view.status]).toEqual(['offered', 'complete']);
  expect([earlier.path, bens.path].filter(existsSync)).toEqual([]);
});

it('checks the store at the start: it notices what is missing, and deletes nothing that is whole', async () => {
  const world = new World();
  const { room, people } = await world.roomOf('Ana', 'Ben');
  const [ana, ben] = people;
  const [card] = await Card.of(ben, await ana.send(room, '', { 'kept.dat': world.random.bytes(KIB) }));
  await card.download();
  await world.settle();
  await ben.crash();
  const [orphan, part, edit] = ['.dat', '.txt.part', '-edited-1.dat'].map((end, n) =>
    join(dirname(card.path), `${n}`.repeat(32) + end),
  );
  for (const file of [orphan, part, edit]) writeFileSync(file, 'Some bytes');
  rmSync(card.path);

  await ben.start();
  await world.pass(60_000);
  expect([orphan, part, edit].map(existsSync)).toEqual([true, false, true]);
  expect(await ben.records['get-attachment']({ id: card.file.id })).toMatchObject({ state: 'lost' });
});
