import { readFileSync, rmSync, statSync } from 'node:fs';
import { expect, it } from 'vitest';
import { MIB, PIECE_BYTES } from '../../shared-kernel/limits';
import { Card } from '../rig/card';
import { expectSameBytes, filesUnder } from '../rig/profile-files';
import { flipLastByte, leavesOf } from '../rig/relay-leaves';
import { World } from '../rig/world';

/** Anastasia is alone in a new room, with two relays. Ben has no token, and comes only when she has gone. */
async function aloneWithRelays() {
  const world = new World();
  const relays = [await world.relay(), await world.relay()];
  const ana = await world.peer('Anastasia');
  await ana.set({ relays: relays.map(({ url }) => ({ url, token: 'one' })), relayAutoBytes: 4 * MIB });
  const room = await world.finish(ana.ferry.rooms.create('Lighthouse keepers'));
  const invite = await ana.ferry.rooms.inviteLink(room);

  /** Waits until the note under the message says "Stored until", and gives it. */
  async function stored(peer, message, leftOut = 0) {
    let note;
    const watch = peer.ferry.relays.watch(message).subscribe((latest) => (note = latest));
    await world.until(() => note?.until > world.time.now && !note.upload && note.leftOut === leftOut);
    watch.unsubscribe();
    expect(note.problem).toBeUndefined();
    return message;
  }
  async function benComes() {
    await ana.stop();
    const ben = await world.peer('Ben');
    await world.finish(ben.ferry.rooms.join(invite));
    return ben;
  }
  const store = async (text, files) => stored(ana, await ana.send(room, text, files));
  return { world, relays, ana, room, stored, store, benComes };
}

it('takes a deleted message’s file off every relay, and shows a later reader that it was deleted', async () => {
  const { world, relays, ana, room, store, benComes } = await aloneWithRelays();
  const regretted = await store('Regretted', { 'regretted.bin': world.random.bytes(50_001) });
  expect(leavesOf(50_001, ...relays)).toHaveLength(2);
  await world.finish(ana.ferry.chat.deleteForEveryone(regretted));
  await world.until(() => leavesOf(50_001, ...relays).length === 0);
  await store('Later');

  const ben = await benComes();
  await world.until(async () => (await ben.texts(room)).includes('Later'));
  expect(await ben.messages(room)).toMatchObject([{ id: regretted.id, deleted: true }, { text: 'Later' }]);
});

it('stores a file past the limit only on request, and sends nothing twice after a crash', async () => {
  const { world, relays, ana, room, stored } = await aloneWithRelays();
  const leaves = () => leavesOf(PIECE_BYTES, relays[0]);
  const bytes = world.random.bytes(8 * MIB + 5);
  await ana.set({ uploadLimit: MIB });
  const film = await stored(ana, await ana.send(room, '', { 'film.bin': bytes }), 1);
  expect(leaves()).toEqual([]);

  await world.finish(ana.ferry.relays.store(film));
  await world.until(() => leaves().length >= 8);
  await ana.crash();
  const early = leaves();
  const writtenAt = () => early.map((file) => statSync(file).mtimeMs);
  const before = writtenAt();
  expect(early.length).toBeLessThan(32);

  await ana.start();
  await stored(ana, film);
  expect(leaves()).toHaveLength(32);
  expect(writtenAt()).toEqual(before);
  const secrets = ['Anastasia', 'Lighthouse', 'film.bin', bytes.subarray(0, 32)];
  const held = relays.flatMap(({ data }) => filesUnder(data));
  expect(held.filter((file) => secrets.some((secret) => readFileSync(file).includes(secret)))).toEqual([]);
});

it('names a damaged copy as such, and a missing one', async () => {
  const { world, relays, store, benComes } = await aloneWithRelays();
  const message = await store('', { 'damaged.bin': world.random.bytes(70_001) });
  const [card] = await Card.of(await benComes(), message);
  const leaves = leavesOf(70_001, ...relays);
  leaves.forEach(flipLastByte);
  card.start();
  await world.pass(10_000);
  expect(card.says).toMatch(/The copy on the relay at .* is damaged/);

  for (const leaf of leaves) rmSync(leaf);
  card.start();
  await world.pass(10_000);
  expect(card.says).toContain('no longer has this file');
});

it('goes on with a download when one relay stops, from one that was restarted', async () => {
  const { world, relays, store, benComes } = await aloneWithRelays();
  const bytes = world.random.bytes(4 * MIB);
  const message = await store('', { 'film.bin': bytes });
  await relays[0].restart();
  const ben = await benComes();
  await ben.set({ downloadLimit: MIB / 4 });
  const [card] = await Card.of(ben, message);
  card.start();
  await card.reaches(MIB);
  expect(card.view).toMatchObject({ status: 'receiving', routes: ['relay'] });

  await relays[1].stop();
  await world.pass(1000);
  expect(card.view.status).toBe('receiving');
  await expectSameBytes(card, bytes);
});

it('carries the answer of someone with no token, and then a private message to him', async () => {
  const { world, ana, room, stored, store, benComes } = await aloneWithRelays();
  await store('Meet me at the quay');
  const ben = await benComes();
  await world.until(async () => (await ben.texts(room)).length === 1);
  await stored(ben, await ben.send(room, 'Got it'));
  await ben.stop();

  await ana.start();
  await world.until(async () => (await ana.texts(room)).includes('Got it'));
  expect(ana.conversation(room).members[ben.id].name).toBe('Ben');
  const direct = await world.finish(ana.ferry.rooms.openDirect(ben.id));
  await stored(ana, await ana.send(direct, 'Just between us'));
  await ana.stop();

  await ben.start();
  await world.until(async () => (await ben.texts(direct)).includes('Just between us'));
  expect(ben.conversation(direct).title).toBe('Anastasia');
});
