import { expect, it } from 'vitest';
import { deliveryOf } from '../../renderer/domains/chat/delivery';
import { messageIdOf } from '../../shared-kernel/ids';
import { Rogue, Version1Member } from '../rig/rogue';
import { World } from '../rig/world';

async function ticks(peer, room) {
  const own = (await peer.messages(room)).filter(({ author, deleted }) => author === peer.id && !deleted);
  return Object.fromEntries(own.map((message) => [message.text, deliveryOf(message, peer.conversation(room))]));
}

/** Ana's profile is copied, she does `lost`, and then the copy is put back and started with nobody in reach. */
async function restoreAfter(ana, lost) {
  await ana.stop();
  const backup = ana.backUp();
  await ana.start();
  await lost();
  await ana.world.settle();
  await ana.stop();
  ana.restore(backup);
  ana.world.wire.partition([ana]);
  await ana.start();
}

async function say(peer, room, ...texts) {
  for (const text of texts) {
    await peer.send(room, text);
    await peer.world.pass(10);
  }
}

it.each([
  [
    ['old 1', 'old 2'],
    ['new 1', 'new 2'],
  ],
  [['old 1', 'old 2', 'old 3'], ['new 1']],
  [['old 1'], ['new 1', 'new 2', 'new 3']],
  [['old 1', 'old 2'], []],
])('gives everyone every message once after a backup is restored: %j, then %j', async (lost, fresh) => {
  const world = new World();
  const { room, people } = await world.roomOf('Ana', 'Ben');
  const [ana, ben] = people;
  await restoreAfter(ana, () => say(ana, room, ...lost));
  await say(ana, room, ...fresh);
  world.wire.heal();
  // At no moment is a tick false.
  await world.until(async () => {
    const shown = await ticks(ana, room);
    const delivered = Object.keys(shown).filter((text) => shown[text] === 'delivered');
    expect(await ben.texts(room)).toEqual(expect.arrayContaining(delivered));
    return delivered.length === lost.length + fresh.length;
  });
  await world.settle();
  const newcomer = await world.peer('Cy');
  await world.join(newcomer, ben, room);
  await world.settle();
  for (const peer of [ana, ben, newcomer]) expect(await peer.texts(room)).toEqual([...lost, ...fresh]);
  expect(Object.keys(ben.conversation(room).heads)).toHaveLength(3);
});

it('keeps a deletion from either side of a fork', async () => {
  const world = new World();
  const { room, people } = await world.roomOf('Ana', 'Ben');
  const [ana, ben] = people;
  const [first, second] = [await ana.send(room, 'deleted before'), await ana.send(room, 'deleted after')];
  await restoreAfter(ana, () => ana.ferry.chat.deleteForEveryone(first));
  await ana.ferry.chat.deleteForEveryone(second);
  world.wire.heal();
  await world.settle();
  for (const peer of [ana, ben])
    expect(await peer.messages(room)).toMatchObject([{ deleted: true }, { deleted: true }]);
});

it('mends a fork between two members while its author is away', async () => {
  const world = new World();
  const { room, people } = await world.roomOf('Ana', 'Ben', 'Cy');
  const [ana, ben, cy] = people;
  await cy.stop();
  await restoreAfter(ana, () => say(ana, room, 'only Ben had this'));
  world.wire.partition([ben]);
  await cy.start();
  await say(ana, room, 'only Cy had this');
  await world.settle();
  await ana.stop();
  world.wire.heal();
  await world.settle();
  for (const peer of [ben, cy]) expect(await peer.texts(room)).toEqual(['only Ben had this', 'only Cy had this']);
});

it('finds a fork that lies far back in a long log', async () => {
  const world = new World();
  const { room, people } = await world.roomOf('Ana', 'Ben');
  const [ana, ben] = people;
  const rogue = await Rogue.join(ana, room);
  await world.settle();
  world.wire.partition([ana, rogue]);
  const [forAna, forBen] = ['for Ana', 'for Ben'].map((text) => rogue.message(text, { seq: 1 }));
  const rest = Array.from({ length: 250 }, () => rogue.sign('poll', {}));
  rogue.push([forAna, ...rest], ana);
  await world.pass(100);
  world.wire.partition([ben, rogue]);
  rogue.push([forBen, ...rest], ben);
  await world.pass(1000);
  rogue.exit();
  world.wire.heal();
  await world.settle(10_000);
  for (const peer of people) expect((await peer.texts(room)).sort()).toEqual(['for Ana', 'for Ben']);
});

it.each([
  [
    ['old 1', 'old 2'],
    ['new 1', 'new 2'],
  ],
  [['old 1'], ['new 1', 'new 2', 'new 3']],
])('gets both sides of a fork to a version 1 member before it says Delivered: %j, then %j', async (lost, fresh) => {
  const world = new World();
  const ana = await world.peer('Ana');
  const room = await world.room(ana);
  const old = await Version1Member.join(ana, room);
  await restoreAfter(ana, () => say(ana, room, ...lost));
  await say(ana, room, ...fresh);
  world.wire.heal();
  await world.until(async () => {
    const shown = await ticks(ana, room);
    const delivered = Object.keys(shown).filter((text) => shown[text] === 'delivered');
    expect(old.texts).toEqual(expect.arrayContaining(delivered));
    return delivered.length === lost.length + fresh.length;
  });
  await world.settle();
  expect(await ana.texts(room)).toEqual([...lost, ...fresh]);
});

it.each([[['x']], [['x', 'y', 'z']]])(
  'gets a message past %j, which a restored profile lost and the other person deleted',
  async (lost) => {
    const world = new World();
    const [ana, ben] = (await world.roomOf('Ana', 'Ben')).people;
    const direct = await ana.ferry.rooms.openDirect(ben.id);
    await say(ana, direct, 'before');
    await world.settle();
    await restoreAfter(ana, () => say(ana, direct, ...lost));
    await world.finish(ben.ferry.rooms.remove(direct));
    await say(ana, direct, 'new');
    world.wire.heal();
    await world.until(async () => (await ticks(ana, direct)).new === 'delivered');
    expect(await ben.texts(direct)).toEqual(['new']);
    await world.settle();
  },
);

it.each([
  ['this version', 'delivered', (one) => one],
  ['version 1', 'sent', (one) => ({ ...one, checksums: undefined })],
])('does not undo a deletion, made by %s, of messages whose receipt was lost', async (_, tick, stored) => {
  const world = new World();
  const [ana, ben] = (await world.roomOf('Ana', 'Ben')).people;
  const direct = await ana.ferry.rooms.openDirect(ben.id);
  world.wire.onText = (from, _to, frame) => (from === ben && frame.includes('"type":"heads"') ? undefined : frame);
  await say(ana, direct, 'read and deleted');
  await world.until(async () => (await ben.texts(direct)).length === 1);
  await ana.stop();
  await world.finish(ben.ferry.rooms.remove(direct));
  ben.interceptors['get-conversations'] = async (_, real) => (await real()).map(stored);
  await ben.restart();
  world.wire.onText = (_from, _to, frame) => frame;
  await ana.start();
  await world.settle();
  await say(ana, direct, 'later');
  await world.settle();
  expect(await ben.texts(direct)).toEqual(['later']);
  expect(await ticks(ana, direct)).toEqual({ 'read and deleted': tick, later: 'delivered' });
});

it('never tells a version 1 member that it has a message whose answer did not arrive', async () => {
  const world = new World();
  const ana = await world.peer('Ana');
  const room = await world.room(ana);
  const old = await Version1Member.join(ana, room);
  const lost = old.message('slow to come');
  world.wire.onText = (from, _to, frame) => (from === old && frame.includes(lost.signature) ? undefined : frame);
  old.store([lost]);
  await world.pass(25_000);
  await say(ana, room, 'Hello');
  await world.pass(30_000);
  const claimed = old.heard.map(({ message }) => message.heads?.[`${old.id}:00000000`] ?? 0);
  expect(Math.max(...claimed)).toBe(0);
});

it('shows Delivered in a direct conversation that the other person has deleted, and brings nothing back', async () => {
  const world = new World();
  const [ana, ben] = (await world.roomOf('Ana', 'Ben')).people;
  const direct = await ana.ferry.rooms.openDirect(ben.id);
  await say(ana, direct, 'before');
  await world.settle();
  await world.finish(ben.ferry.rooms.remove(direct));
  await say(ana, direct, 'after');
  await world.settle();
  expect(await ben.texts(direct)).toEqual(['after']);
  expect(await ticks(ana, direct)).toEqual({ before: 'delivered', after: 'delivered' });
});

it('agrees on a message that its author gave two texts, or erased for one member only', async () => {
  const world = new World();
  const { room, people } = await world.roomOf('Ana', 'Ben');
  const [ana, ben] = people;
  const rogue = await Rogue.join(ana, room);
  await world.settle();
  const [twice, erased] = [world.random.hex(16), world.random.hex(16)];
  const [yes, no] = ['yes', 'no'].map((text) => rogue.message(text, { seq: 1, nonce: twice }));
  const whole = rogue.message('now you see it', { nonce: erased });
  const { head, signature } = rogue.sign('delete', {}, { seq: 99, target: messageIdOf(room, rogue.id, erased) });
  const reached = people.map(({ id }) => id.slice(0, 8));
  rogue.push([yes, whole], ana, { reached });
  rogue.push([no, { ...whole, content: undefined, erasedBy: { head, signature } }], ben, { reached });
  await world.settle(15_000);
  expect(await ana.messages(room)).toMatchObject([{ deleted: true }, { deleted: true }]);
  expect(await ben.messages(room)).toEqual(await ana.messages(room));
});

it('works out the checksums of what version 1 stored, and finds a fork in it', async () => {
  const world = new World();
  const { room, people } = await world.roomOf('Ana', 'Ben');
  const [ana, ben] = people;
  await ana.ferry.chat.deleteForEveryone(await ana.send(room, 'erased'));
  await restoreAfter(ana, () => say(ana, room, 'old'));
  await say(ana, room, 'new');
  for (const peer of people) {
    const { checksums } = peer.conversation(room);
    peer.interceptors['get-conversations'] = async (_, real) =>
      (await real()).map((one) => ({ ...one, checksums: undefined }));
    await peer.restart();
    await world.pass(100);
    expect(peer.conversation(room).checksums).toEqual(checksums);
  }
  world.wire.heal();
  await world.settle();
  expect(await ben.texts(room)).toEqual(['old', 'new']);
});

it('takes messages and files from each of two running copies of a profile, which leave each other alone', async () => {
  const world = new World();
  const { room, people } = await world.roomOf('Ana', 'Ben');
  const [ana, ben] = people;
  await ana.stop();
  const copy = await world.peer('Ana’s copy', { from: ana.backUp() });
  await ana.start();
  await world.settle();
  const bytes = [world.random.bytes(1000), world.random.bytes(1000)];
  const sent = [];
  for (const [at, one] of [ana, copy].entries()) sent.push(await one.send(room, one.name, { 'data.bin': bytes[at] }));
  for (const [at, { id }] of sent.entries()) expect(await ben.download(id)).toEqual([bytes[at]]);
  await world.settle(40_000);
  for (const peer of [ana, copy]) {
    expect(await peer.texts(room)).toEqual(await ben.texts(room));
    expect(peer.conversation(room).status.unreachablePeers).toBe(0);
  }
});

it('brings a direct conversation that one running copy of a profile has begun to the other', async () => {
  const world = new World();
  const [ana, ben] = (await world.roomOf('Ana', 'Ben')).people;
  await ana.stop();
  const copy = await world.peer('Ana’s copy', { from: ana.backUp() });
  await world.settle();
  await ana.start();
  await world.settle();
  const direct = await ana.ferry.rooms.openDirect(ben.id);
  await ana.send(direct, 'Only for you');
  await world.settle(15_000);
  expect(await copy.texts(direct)).toEqual(['Only for you']);
});
