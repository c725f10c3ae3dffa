import { expect, it } from 'vitest';
import { World } from '../rig/world';

const HOUR = 3_600_000;

it('gives a newcomer the history from any member, and everyone the same order', async () => {
  const world = new World();
  const { room, people } = await world.roomOf('Ana', 'Ben');
  const [ana, ben] = people;
  const invite = await ana.ferry.rooms.inviteLink(room);
  await ana.send(room, 'line 1');
  await world.finish(
    Promise.all([ana.ferry.chat.send(room, { text: 'line 2' }), ben.ferry.chat.send(room, { text: 'line 3' })]),
  );
  await world.settle();
  await ana.crash();

  const cleo = await world.peer('Cleo');
  await world.finish(cleo.ferry.rooms.join(invite));
  await world.until(async () => (await cleo.texts(room)).includes('line 2'));
  await cleo.send(room, 'line 4');
  await ana.start();
  await world.settle();

  const history = await ana.texts(room);
  expect(history.toSorted()).toEqual(['line 1', 'line 2', 'line 3', 'line 4']);
  expect([await ben.texts(room), await cleo.texts(room)]).toEqual([history, history]);
});

it('keeps the order of a conversation when a clock is two hours fast, two hours slow, then right', async () => {
  const world = new World();
  const { room, people } = await world.roomOf('Ana', 'Ben');
  const [ana, ben] = people;
  const said = [];
  for (const skew of [2 * HOUR, -2 * HOUR, 0]) {
    ana.clockSkewMs = skew;
    for (const [writer, reader] of [people, people.toReversed()]) {
      said.push(`Tick ${said.length}`);
      await writer.send(room, said.at(-1));
      await world.until(async () => (await reader.texts(room)).includes(said.at(-1)));
    }
  }
  await ben.restart();
  expect([await ana.texts(room), await ben.texts(room)]).toEqual([said, said]);
});
