import { existsSync, mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { expect, it } from 'vitest';
import { describeProblem } from '../../shared-kernel/errors/describe';
import { FerryError } from '../../shared-kernel/errors/ferry-error';
import { recordsContract } from '../../shared-kernel/ipc/records-contract';
import { KIB } from '../../shared-kernel/limits';
import { Card } from '../rig/card';
import type { Peer } from '../rig/peer';
import { storedFiles, storedPath } from '../rig/profile-files';
import { openStorage } from '../rig/storage-dialog';
import { asWork } from '../rig/virtual-time';
import { World } from '../rig/world';

const MINUTE = 60_000;

/** Files of one byte with their rows, each from a message of its own by someone who is never online. */
async function hoard(peer: Peer, conversationId: string, count: number, usedAt: number) {
  const { random } = peer.world;
  const shared = { conversationId, roomId: conversationId, uploaderPeerId: random.hex(32), state: 'complete', usedAt };
  const file = {
    name: 'a',
    size: 1,
    mimeType: '',
    bucket: 'files',
    createdAt: 0,
    position: 0,
    folder: [],
    preview: null,
  };
  const attachments = Array.from({ length: count }, () => random.hex(16)).map((id) => ({
    ...{ ...shared, ...file, id, messageId: id, root: id + id, relativePath: `server/${conversationId}/files/${id}` },
  }));
  mkdirSync(dirname(storedPath(peer, attachments[0])), { recursive: true });
  for (const row of attachments) writeFileSync(storedPath(peer, row), 'x');
  await asWork(peer.records['save-attachment']({ attachments }));
  return attachments;
}

/** Counts the files that the store looks at, and the attachment and inventory rows that are read. */
function meter(peer: Peer) {
  const cost = { files: 0, rows: 0, largestAnswer: 0 };
  const counted = (key: 'files' | 'rows') => async (input, real) => {
    const answer = await real();
    const count = (answer?.paths ?? answer?.files ?? answer)?.length ?? 1;
    cost[key] += count;
    cost.largestAnswer = Math.max(cost.largestAnswer, count);
    return answer;
  };
  for (const call of ['describe-files', 'list-files']) peer.interceptors[call] = counted('files');
  for (const call of Object.keys(recordsContract).filter((name) => /^get-.*(attachment|inventory|entries)/.test(name)))
    peer.interceptors[call] = counted('rows');
  return cost;
}

async function costOfStart(count: number) {
  const world = new World();
  const { room, people } = await world.roomOf('Ana', 'Ben');
  const ben = people[1];
  await hoard(ben, room, count, world.time.now);
  await ben.ferry.storage.setLimit(count + 10 * KIB);
  await world.pass(MINUTE);
  await ben.stop();
  const cost = meter(ben);
  await ben.start();
  await world.pass(MINUTE);
  return cost;
}

it('starts at the same cost with three times the files, and a limit', async () => {
  const small = await costOfStart(1100);
  expect(await costOfStart(3300)).toEqual(small);
  expect(small.largestAnswer).toBeLessThanOrEqual(500);
});

it('holds a limit by looking only at what arrives and what goes, the least recently used first', async () => {
  const world = new World();
  const { room, people } = await world.roomOf('Ana', 'Ben');
  const [ana, ben] = people;
  await hoard(ben, await world.room(ben), 600, world.time.now + 60 * MINUTE);
  await ben.ferry.storage.setLimit(600 + 2 * KIB);
  await world.pass(MINUTE);
  const cost = meter(ben);
  const cards: Card[] = [];
  for (let number = 0; number < 5; number++) {
    const [card] = await Card.of(ben, await ana.send(room, `${number}`, { 'a.bin': world.random.bytes(KIB) }));
    await card.download();
    await world.pass(5000);
    cards.push(card);
  }
  expect(cards.map(({ path }) => existsSync(path))).toEqual([false, false, false, true, true]);
  expect(cost.files).toBeLessThan(40);
  expect(cost.rows).toBeLessThan(400);
  expect(await openStorage(ben)).toMatchObject({ bytes: 600 + 2 * KIB });
});

it('reaches a file that can go behind many that cannot, and then rests', async () => {
  const world = new World();
  const { room, people } = await world.roomOf('Ana', 'Ben');
  const [ana, ben] = people;
  await hoard(ben, await world.room(ben), 3500, 1);
  const [card] = await Card.of(ben, await ana.send(room, '', { 'a.bin': world.random.bytes(KIB) }));
  await card.download();
  await world.pass(1000);
  await ben.ferry.storage.setLimit(1);
  await card.shows('offered');
  await world.pass(5000);
  const cost = meter(ben);
  await world.pass(5 * MINUTE);
  expect(cost).toMatchObject({ files: 0, rows: 0 });
});

it('goes on with the check where the last run stopped, and notices what is missing', async () => {
  const world = new World();
  const ben = await world.peer('Ben');
  const rows = await hoard(ben, await world.room(ben), 1400, 1);
  expect(await openStorage(ben)).toMatchObject({ bytes: 1400 });
  const last = rows.reduce((a, b) => (a.id > b.id ? a : b));
  rmSync(storedPath(ben, last));
  for (const state of ['complete', 'lost']) {
    await ben.restart();
    await world.pass(MINUTE);
    expect(await ben.records['get-attachment']({ id: last.id })).toMatchObject({ state });
  }
  expect(await openStorage(ben)).toMatchObject({ bytes: 1399 });
});

it.each(['list-files', 'save-inventory', 'evict-file'])('says why %s has failed, and tries again', async (call) => {
  const world = new World();
  const { room, people } = await world.roomOf('Ana', 'Ben');
  const [ana, ben] = people;
  ben.interceptors[call] = () => Promise.reject(new FerryError('disk-full.volume'));
  const [card] = await Card.of(ben, await ana.send(room, '', { 'a.bin': world.random.bytes(KIB) }));
  await card.download();
  let shown;
  const dialog = ben.ferry.storage.usage$.subscribe((usage) => (shown = usage));
  await world.pass(1000);
  await ben.ferry.storage.setLimit(1);
  await world.pass(MINUTE);
  expect([describeProblem(shown.problem), card.view.status]).toEqual(['The disk is full.', 'complete']);
  delete ben.interceptors[call];
  await world.until(() => !shown.problem && !shown.checking && shown.bytes === 0, 10 * MINUTE);
  expect(storedFiles(ben)).toEqual([]);
  dialog.unsubscribe();
});

it('stops while a peer is being asked about a file', async () => {
  const world = new World();
  const { room, people } = await world.roomOf('Ana', 'Ben');
  const [ana, ben] = people;
  const [card] = await Card.of(ben, await ana.send(room, '', { 'a.bin': world.random.bytes(KIB) }));
  await card.download();
  await world.pass(1000);
  const asked = Promise.withResolvers<void>();
  let isAsked = false;
  ana.interceptors['read-file-chunk'] = (_, real) => ((isAsked = true), asked.promise.then(() => real()));
  await ben.ferry.storage.setLimit(1);
  await world.until(() => isAsked);
  await ben.stop();
  asked.resolve();
  expect([existsSync(card.path), ben.logged]).toEqual([true, []]);
});
