import { expect, it } from 'vitest';
import { headOf } from '../../renderer/domains/chat/signed-events';
import { Identity } from '../../renderer/domains/identity/identity';
import { hashText } from '../../shared-kernel/ids';
import { FULL_ROOM_LOGS, KIB, MAX_LOGS_PER_AUTHOR, MIB } from '../../shared-kernel/limits';
import { Rogue, Version1Member } from '../rig/rogue';
import { World } from '../rig/world';

const logName = (index: number) => index.toString(16).padStart(8, '0');

async function roomWith<Member extends typeof Rogue>(Kind: Member) {
  const world = new World();
  const ana = await world.peer('Ana');
  const room = await world.room(ana);
  const rogue = await Kind.join(ana, room);
  async function newcomer(name = 'Cy') {
    const peer = await world.peer(name);
    await world.join(peer, ana, room);
    return peer;
  }
  return { world, ana, room, rogue, newcomer };
}

/** An event whose content is not JSON, which is allowed of a type that is not known. */
function rawEvent(rogue: Rogue, content: string) {
  const head = JSON.stringify({ ...headOf(rogue.sign('poll', {})), contentHash: hashText(content) });
  return { head, signature: rogue.identity.sign('event', head), content };
}

it('takes only so many logs from one key, and still takes a newcomer', async () => {
  const { world, ana, room, rogue, newcomer } = await roomWith(Rogue);
  rogue.push(Array.from({ length: 999 }, (_, index) => rogue.sign('poll', {}, { log: logName(index) })));
  await world.settle();
  expect(Object.keys(ana.conversation(room).heads)).toHaveLength(1 + MAX_LOGS_PER_AUTHOR);
  await (await newcomer()).send(room, 'Hello');
  await world.settle();
  expect(await ana.texts(room)).toEqual(['Hello']);
  expect(ana.conversation(room).crowding).toBeUndefined();
});

it("says that a room is full, and admits a connected member's log all the same", async () => {
  const { world, ana, room, rogue, newcomer } = await roomWith(Rogue);
  const authors = Array.from({ length: 21 }, () => new Identity(world.random.hex(32)));
  for (const author of authors)
    rogue.push(Array.from({ length: 50 }, (_, index) => rogue.sign('poll', {}, { author, log: logName(index) })));
  await world.settle();
  expect(Object.keys(ana.conversation(room).heads)).toHaveLength(FULL_ROOM_LOGS);
  expect(ana.conversation(room).crowding).toBe('room');
  await (await newcomer()).send(room, 'Hello');
  await world.settle();
  expect(await ana.texts(room)).toEqual(['Hello']);
  // Version 1 drops heads that name more than 1,000 logs.
  const old = await Version1Member.join(ana, room);
  await world.until(() => old.heard.some(({ from, message }) => from === ana.id && message.heads));
  const sent = old.heard.filter(({ message }) => message.heads).map(({ message }) => Object.keys(message.heads).length);
  expect(Math.max(...sent)).toBe(1000);
  old.exit();
});

it('refuses an event too long to pass on, and sends a long one alone', async () => {
  const { world, ana, room, rogue, newcomer } = await roomWith(Rogue);
  for (const content of ['a'.repeat(200 * KIB), '\u0001'.repeat(MIB / 2), '\u0001'.repeat(2_960_000)]) {
    rogue.push([rawEvent(rogue, content)]);
    await world.settle();
  }
  expect(ana.conversation(room).heads[`${rogue.id}:00000000`]).toBe(2);
  rogue.exit();
  await ana.send(room, 'Hello');
  const before = world.wire.traffic.textLength;
  const cy = await newcomer();
  await world.settle(30_000);
  expect(cy.conversation(room).heads).toEqual(ana.conversation(room).heads);
  expect(world.wire.traffic.textLength - before).toBeLessThan(4 * MIB);
});

it('gets the other logs from a member whose answer for one never arrives, and asks ever less often', async () => {
  const { world, ana, room, rogue: old, newcomer } = await roomWith(Version1Member);
  const bad = old.sign('poll', {}, { author: new Identity(world.random.hex(32)) });
  await ana.send(room, 'Hello');
  await world.settle();
  const cy = await newcomer();
  await cy.stop();
  await ana.send(room, 'While Cy was away');
  await world.settle();
  await ana.stop();
  // First in its answers, as a log with an oversized event would be.
  const others = [...old.logs];
  old.logs.clear();
  old.store([bad]);
  for (const [id, log] of others) old.logs.set(id, log);
  let lost = 0;
  world.wire.onText = (from, _to, frame) => (from === old && frame.includes(bad.signature) ? void lost++ : frame);
  await cy.start();
  await world.until(async () => (await cy.texts(room)).length === 2, 40_000);
  await world.pass(20 * 60_000);
  expect(lost).toBeLessThan(10);
});

it('refuses a key for which anyone can sign, and gets the logs that come after it', async () => {
  const { world, ana, room, rogue: old, newcomer } = await roomWith(Version1Member);
  await ana.send(room, 'Hello');
  await world.settle();
  const cy = await world.peer('Cy');
  const invite = await ana.ferry.rooms.inviteLink(room);
  await ana.stop();
  const author = { id: `01${'00'.repeat(31)}`, sign: () => `01${'00'.repeat(63)}` };
  const others = [...old.logs];
  old.logs.clear();
  old.store(Array.from({ length: 60 }, () => old.message('Anyone could have signed this', { author })));
  for (const [id, log] of others) old.logs.set(id, log);
  await world.finish(cy.ferry.rooms.join(invite));
  await world.settle(30_000);
  expect(await cy.texts(room)).toEqual(['Hello']);
  await ana.start();
  await newcomer('Dee');
  await world.settle(30_000);
  expect(await ana.texts(room)).toEqual(['Hello']);
});

it('tells the members whom an author only claims to have reached', async () => {
  const { world, ana, room, rogue, newcomer } = await roomWith(Rogue);
  const cy = await newcomer();
  await world.settle();
  rogue.push([rogue.message('For Ana only')], ana, { reached: [ana.id.slice(0, 8), cy.id.slice(0, 8)] });
  await world.until(async () => (await cy.texts(room)).length === 1, 30_000);
});
