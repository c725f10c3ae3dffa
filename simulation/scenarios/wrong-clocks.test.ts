import { expect, it } from 'vitest';
import { Rogue } from '../rig/rogue';
import { World } from '../rig/world';

const DAY = 24 * 3600 * 1000;
const YEAR = 365 * DAY;

async function say(peer, room, text) {
  const message = await peer.send(room, text);
  await peer.world.pass(100);
  return message;
}

it.each([10, 200])('puts a message dated %i years ahead where it was first seen, for everyone', async (years) => {
  const world = new World();
  const { room, people } = await world.roomOf('Ana', 'Ben', 'Cy');
  const [ana, ben, cy] = people;
  await say(ana, room, 'before');
  world.wire.partition([cy]);
  ben.clockSkewMs = years * YEAR;
  const misdated = await say(ben, room, 'misdated');
  ben.clockSkewMs = 0;
  await say(ana, room, 'answer');
  await say(cy, room, 'written without having seen it');
  await say(ben, room, 'last');
  await ben.ferry.chat.edit(misdated, 'misdated, edited');
  world.wire.heal();
  await world.settle(15_000);
  const dee = await world.peer('Dee');
  await world.join(dee, ana, room);
  await world.settle(15_000);
  for (const peer of [...people, dee]) {
    expect(await peer.texts(room)).toEqual([
      'before',
      'misdated, edited',
      'answer',
      'written without having seen it',
      'last',
    ]);
    expect(peer.conversation(room).latest.summary).toBe('last');
  }
});

it('places a misdated message even if nobody who can has written since', async () => {
  const world = new World();
  const ana = await world.peer('Ana');
  const room = await world.room(ana);
  const old = await Rogue.join(ana, room);
  const clock = world.time.now + 10 * YEAR;
  old.push([old.message('misdated', { clock })]);
  await world.pass(10_000);
  // Version 1 follows the clock, and says the true time only in `sentAt`.
  old.push([
    old.sign('message', { text: 'later', sentAt: world.time.now }, { clock: clock + 1, nonce: world.random.hex(16) }),
  ]);
  await world.pass(1000);
  await say(ana, room, 'last');
  expect(await ana.texts(room)).toEqual(['misdated', 'later', 'last']);
  const [pushed] = old.heard.findLast(({ message }) => message.type === 'events').message.events;
  expect(JSON.parse(pushed.head).clock).toBeGreaterThan(clock + 1);
});

it.each([10, 200])('shows someone as back who left with a clock %i years ahead', async (years) => {
  const world = new World();
  const { room, people } = await world.roomOf('Ana', 'Ben');
  const [ana, ben] = people;
  ben.clockSkewMs = years * YEAR;
  await world.finish(ben.ferry.rooms.remove(room));
  expect(ana.conversation(room).members[ben.id].left).toBe(true);
  ben.clockSkewMs = 0;
  await world.join(ben, ana, room);
  await world.settle();
  for (const peer of people) expect(peer.conversation(room).members[ben.id].left).toBe(false);
});

it('lets an edit and a reaction replace misdated ones', async () => {
  const world = new World();
  const { room, people } = await world.roomOf('Ana', 'Ben');
  const [ana, ben] = people;
  const message = await say(ana, room, 'first');
  for (const [skew, text, emoji] of [
    [200 * YEAR, 'second', '👍'],
    [0, 'third', ''],
  ]) {
    ana.clockSkewMs = skew;
    await ana.ferry.chat.edit(message, text);
    await ana.ferry.chat.react(message, emoji);
  }
  await world.settle();
  expect(await ben.messages(room)).toMatchObject([{ text: 'third', reactions: [] }]);
});

it.each([-57 * YEAR, -100 * DAY])('keeps the order for someone whose clock is off by %i ms', async (skew) => {
  const world = new World();
  const { room, people } = await world.roomOf('Ana', 'Ben');
  const [ana, ben] = people;
  ben.clockSkewMs = skew;
  for (const [index, peer] of [ana, ben, ana, ben].entries()) await say(peer, room, `${index}`);
  await world.settle();
  for (const peer of people) expect(await peer.texts(room)).toEqual(['0', '1', '2', '3']);
});

it('warns only the one whose clock is wrong, before they have written, until it is set', async () => {
  const world = new World();
  const { people } = await world.roomOf('Ana', 'Ben', 'Cy');
  const doubts = () => people.map(({ ferry }) => ferry.chat.clockDoubt$.value?.reason);
  const [ana] = people;
  await ana.stop();
  ana.clockSkewMs = YEAR;
  await ana.start();
  await world.settle();
  expect(doubts()).toEqual(['others', undefined, undefined]);
  ana.clockSkewMs = 0;
  await world.pass(10_000);
  expect(doubts()).toEqual([undefined, undefined, undefined]);
});

it.each([10 * YEAR, -57 * YEAR])('warns of a clock that is off by %i ms with nobody online', async (skew) => {
  const world = new World();
  const ana = await world.peer('Ana');
  await world.room(ana);
  ana.clockSkewMs = skew;
  await ana.restart();
  expect(ana.ferry.chat.clockDoubt$.value).toMatchObject({ reason: 'implausible' });
});

it('puts messages back that it had moved while its own clock was behind', async () => {
  const world = new World();
  const { room, people } = await world.roomOf('Ana', 'Ben');
  const [ana, ben] = people;
  for (const [text, days] of [
    ['first', 45],
    ['second', 25],
    ['third', 1],
  ]) {
    await say(ben, room, text);
    world.skip(days * DAY);
  }
  ana.clockSkewMs = -46 * DAY;
  await ana.restart();
  await world.settle(15_000);
  ana.clockSkewMs = 0;
  await world.pass(20_000);
  await say(ben, room, 'fourth');
  for (const peer of people) expect(await peer.texts(room)).toEqual(['first', 'second', 'third', 'fourth']);
});

it('moves a misdated message that came while its own clock was reset, though that lasted only a moment', async () => {
  const world = new World();
  const { room, people } = await world.roomOf('Ana', 'Ben');
  const [ana, ben] = people;
  ben.clockSkewMs = 10 * YEAR;
  // Ana's app learns of Ben's clock now, so it has no cause to check its own while that is wrong.
  await ben.restart();
  await world.settle();
  ana.clockSkewMs = -57 * YEAR;
  await say(ben, room, 'misdated');
  ana.clockSkewMs = 0;
  await ben.crash();
  await world.pass(30_000);
  expect(ana.conversation(room).latest.order).toMatch(/^[0-9a-f]{14}-/);
});

it('does not warn the one whose clock is right, when two others are wrong in different ways', async () => {
  const world = new World();
  const { people } = await world.roomOf('Ana', 'Ben', 'Cy');
  const [ana, ben, cy] = people;
  ben.clockSkewMs = YEAR;
  cy.clockSkewMs = -YEAR;
  for (const peer of [ben, cy]) await peer.restart();
  await world.settle();
  expect(ana.ferry.chat.clockDoubt$.value).toBeUndefined();
});
