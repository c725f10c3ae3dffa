import { expect, it, onTestFinished, vi } from 'vitest';
import { Network } from '../../renderer/domains/network/network';
import { storeRows } from '../rig/stored-rows';
import { World } from '../rig/world';

const callsOf = (peer) => [...peer.calls.values()].reduce((sum, count) => sum + count, 0);
const waiting = (peer) => peer.ferry.files.transfers$.value.filter(({ status }) => status === 'not-found');

it('starts without waiting for downloads that have no holder, lists them all soon after, and then rests', async () => {
  const world = new World();
  const ana = await world.peer('Ana');
  await storeRows(ana, await world.room(ana), 450, 'wanted');
  await ana.restart();
  expect(ana.calls.get('get-file-pieces') ?? 0).toBeLessThanOrEqual(100);
  await world.until(() => waiting(ana).length === 450);
  expect(ana.calls.get('get-messages-by-id')).toBeLessThan(20);
  await world.pass(10_000);
  const before = callsOf(ana);
  await world.pass(120_000);
  expect(callsOf(ana)).toBe(before);
});

it('does nothing for waiting files when a setting, or a link of another room, changes', async () => {
  const world = new World();
  const { people } = await world.roomOf('Ana', 'Ben');
  const [ana, ben] = people;
  await storeRows(ana, await world.room(ana), 300, 'wanted');
  await ana.restart();
  await world.until(() => waiting(ana).length === 300);
  await world.settle();
  const before = ana.ferry.files.transfers$.value;
  const belongs = vi.spyOn(Network.prototype, 'belongs');
  onTestFinished(() => belongs.mockRestore());
  await ana.set({ theme: 'dark' });
  await ben.restart();
  await world.settle();
  expect(belongs.mock.calls.length).toBeGreaterThan(0);
  expect(belongs.mock.calls.length).toBeLessThan(100);
  expect(ana.ferry.files.transfers$.value).toBe(before);
});

it('does not weigh each waiting file against each link when someone in their room leaves', async () => {
  const world = new World();
  const { room, people } = await world.roomOf('Ana', 'Ben', 'Cy');
  const [ana, ben] = people;
  ana.ferry.files.download(
    await storeRows(ana, room, 60).then(async (rows) => (await ana.ferry.files.adopt(rows), rows)),
  );
  await world.settle();
  expect(waiting(ana)).toHaveLength(60);
  const before = ana.ferry.files.transfers$.value;
  const belongs = vi.spyOn(Network.prototype, 'belongs');
  onTestFinished(() => belongs.mockRestore());
  await ben.stop();
  await world.settle();
  expect(belongs.mock.calls.length).toBeLessThan(60);
  expect(ana.ferry.files.transfers$.value).toBe(before);
});

it.each([
  ['has left', 1000],
  ['is just leaving', 0],
])('copies duplicates sixteen at a time when their sender %s', async (_, ms) => {
  const world = new World();
  const { room, people } = await world.roomOf('Ana', 'Ben');
  const [ana, ben] = people;
  // Files of one piece have more places.
  const bytes = world.random.bytes(256 * 1024 + 1);
  await ben.download((await ana.send(room, 'One', { 'one.bin': bytes })).id);
  const copies = await ana.send(
    room,
    'Many',
    Object.fromEntries(Array.from({ length: 40 }, (_, n) => [`${n}.bin`, bytes])),
  );
  await world.settle();
  await ana.stop();
  await world.pass(ms);
  const running = { now: 0, most: 0 };
  ben.interceptors['copy-file'] = async (_, real) => {
    running.most = Math.max(running.most, ++running.now);
    await new Promise((resolve) => world.time.after(100, resolve));
    return real().finally(() => running.now--);
  };
  expect((await ben.download(copies.id)).map((copy) => copy.equals(bytes))).toEqual(Array(40).fill(true));
  expect(running.most).toBe(16);
});

it('lets go of rows that nothing shows, keeps those that something does, and still acts on both', async () => {
  const world = new World();
  const { room, people } = await world.roomOf('Ana', 'Ben');
  const [ana, ben] = people;
  const sent = [
    await ana.send(room, 'A', { 'a.bin': world.random.bytes(9) }),
    await ana.send(room, 'B', { 'b.bin': world.random.bytes(9) }),
  ];
  await world.settle();
  const [[{ attachment: shown }], [{ attachment: hidden }]] = await Promise.all(sent.map(({ id }) => ben.files(id)));
  const { files, storage } = ben.ferry;
  const watching = files.watchMessage(shown.messageId).subscribe();
  await world.pass(61_000);
  expect([shown, hidden].map(({ id }) => files.catalog.current(id)?.name)).toEqual(['a.bin', undefined]);
  storage.keepFile(hidden, 'always');
  await world.settle();
  expect(await ben.records['get-attachment'](hidden)).toMatchObject({ state: 'complete', keep: 'always' });
  watching.unsubscribe();
  await world.pass(61_000);
  expect(files.catalog.current(shown.id)).toBeUndefined();
});

it('reads Shared files a page at a time, newest first, and follows what comes and goes', async () => {
  const world = new World();
  const ana = await world.peer('Ana');
  const room = await world.room(ana);
  const rows = (await storeRows(ana, room, 120)).reverse();
  let thumbnails = 0;
  ana.interceptors['get-attachment-page'] = async (_, real) => {
    const page = await real();
    thumbnails += page.filter(({ preview }) => preview).length;
    return page;
  };
  const { views$, loadMore } = ana.ferry.files.browse(room);
  let ids;
  const watching = views$.subscribe((views) => (ids = views.map(({ attachment }) => attachment.id)));
  onTestFinished(() => watching.unsubscribe());
  const shows = async (expected) => {
    await world.pass(1000);
    expect(ids).toEqual(expected.map(({ id }) => id));
  };
  await shows(rows.slice(0, 50));
  expect(thumbnails).toBe(50);
  loadMore();
  await shows(rows.slice(0, 100));
  expect(thumbnails).toBe(100);
  const message = await ana.send(room, 'New', { 'new.bin': world.random.bytes(9) });
  await shows([{ id: message.files[0].fileId }, ...rows.slice(0, 100)]);
  await world.finish(ana.ferry.files.discardMessage(message.id));
  await shows(rows.slice(0, 100));
  loadMore();
  loadMore();
  await shows(rows);
});
