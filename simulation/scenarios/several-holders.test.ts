import { expect, it } from 'vitest';
import { MIB } from '../../shared-kernel/limits';
import { Card } from '../rig/card';
import { expectSameBytes, storedFiles } from '../rig/profile-files';
import { World } from '../rig/world';

it('draws on every holder, and goes on when the uploader crashes', async () => {
  const world = new World();
  const { room, people } = await world.roomOf('Ana', 'Ben', 'Cleo');
  const [ana, ben, cleo] = people;
  const bytes = world.random.bytes(6 * MIB);
  const message = await ana.send(room, '', { 'film.bin': bytes });
  await ben.download(message.id);
  for (const holder of [ana, ben]) await holder.set({ uploadLimit: MIB / 4 });

  const [card] = await Card.of(cleo, message);
  card.start();
  await world.until(() => card.view.sources.length === 2);
  expect(card.view.sources.toSorted()).toEqual([ana.id, ben.id].sort());
  await ana.crash();
  expect(card.view.received).toBeLessThan(4 * MIB);
  await expectSameBytes(card, bytes);
});

it('waits while nobody online has the file, and fetches it when its holder returns', async () => {
  const world = new World();
  const { room, people } = await world.roomOf('Ana', 'Ben', 'Cleo');
  const [ana, , cleo] = people;
  const bytes = world.random.bytes(MIB);
  const [card] = await Card.of(cleo, await ana.send(room, '', { 'notes.bin': bytes }));
  await ana.crash();

  card.start();
  await card.shows('not-found');
  expect([card.view.problem, card.file.uploaderPeerId]).toEqual([undefined, ana.id]);
  await ana.start();
  await expectSameBytes(card, bytes);
});

it('serves the part of a file that it has', async () => {
  const world = new World();
  const { room, people } = await world.roomOf('Ana', 'Ben', 'Cleo');
  const [ana, ben, cleo] = people;
  const message = await ana.send(room, '', { 'disk.img': world.random.bytes(6 * MIB) });
  const [[bens], [cleos]] = [await Card.of(ben, message), await Card.of(cleo, message)];
  await ben.set({ downloadLimit: MIB / 4 });
  bens.start();
  await bens.reaches(MIB);
  await ana.stop();
  await bens.shows('not-found');
  await world.settle();
  expect(bens.view.received).toBeLessThan(3 * MIB);

  cleos.start();
  await world.settle();
  expect(cleos.view).toMatchObject({ status: 'not-found', received: bens.view.received });
});

it('waits quietly, at each launch, for a file whose only holder has gone', async () => {
  const world = new World();
  const { room, people } = await world.roomOf('Ana', 'Ben');
  const [ana, ben] = people;
  const message = await ana.send(room, '', { 'gone.bin': world.random.bytes(MIB) });
  const [card] = await Card.of(ben, message);
  expect(card.view.status).toBe('offered');
  await ana.stop();
  await world.settle();
  card.start();
  await card.shows('not-found');

  await ben.restart();
  const [again] = await Card.of(ben, message);
  await ben.send(room, 'Anyone?');
  await world.pass(60_000);
  expect(again.view.status).toBe('not-found');
  expect(storedFiles(ben), 'the store was never even opened for it').toEqual([]);
  expect(ben.logged).toEqual([]);
});
