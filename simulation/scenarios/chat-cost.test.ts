import { expect, it } from 'vitest';
import { World } from '../rig/world';

it('sends frames in proportion to the members for a message, not to their square', async () => {
  const world = new World();
  const { room, people } = await world.roomOf(...'ABCDEFGH');
  await world.settle(10_000);
  const before = world.wire.traffic.frames;
  await people[0].send(room, 'Hello');
  await world.pass(2000);
  for (const peer of people) expect(await peer.texts(room)).toEqual(['Hello']);
  // The event, the author's heads, and a receipt.
  expect(world.wire.traffic.frames - before).toBe(3 * (people.length - 1));
});

it('rebuilds no view for a keystroke, and only one for a message', async () => {
  const world = new World();
  const { room, people } = await world.roomOf('Ana', 'Ben');
  const [ana, ben] = people;
  const other = await world.room(ana, ben);
  await world.settle(10_000);
  const views = ana.ferry.chat.conversations$.value;
  const [otherView, { people: members }] = [ana.conversation(other), ana.conversation(room)];
  ana.ferry.chat.saveDraft(room, 'H');
  expect(ana.ferry.chat.conversations$.value).toBe(views);
  await ben.send(room, 'Hello');
  await world.pass(1000);
  expect(ana.conversation(room)).toMatchObject({ draft: 'H', unread: 1 });
  expect(ana.conversation(room).people).toBe(members);
  expect(ana.conversation(other)).toBe(otherView);
});
