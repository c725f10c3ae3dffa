import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { MIB } from '../../shared-kernel/limits';
import { World } from '../rig/world';

async function sent(name: string, size: number) {
  const world = new World();
  const { room, people } = await world.roomOf('Ana', 'Ben');
  const [ana, ben] = people;
  const bytes = world.random.bytes(size);
  return { world, room, ana, ben, bytes, send: () => ana.send(room, 'Here', { [name]: bytes }) };
}

/** Fails these operations, for the inputs that match, until the result is called. */
function breakCalls(peer, names: string[], matches = (_input) => true) {
  for (const name of names)
    peer.interceptors[name] = (input, real) => (matches(input) ? Promise.reject(new Error('I/O error')) : real());
  return () => names.forEach((name) => delete peer.interceptors[name]);
}

it('saves a row again after a failure, and logs the cause once', async () => {
  const { world, ben, send } = await sent('a.bin', 9);
  const message = await send();
  const mend = breakCalls(ben, ['save-attachment', 'update-attachments']);
  await ben.download(message.id);
  await world.pass(10_000);
  mend();
  await world.pass(20_000);
  expect(await ben.records['get-attachment']({ id: message.files[0].fileId })).toMatchObject({ state: 'complete' });
  expect(ben.logged.map(({ error }) => error.message)).toEqual(['I/O error']);
});

it('makes a last try at a failed save when it stops', async () => {
  const { ben, send } = await sent('a.bin', 9);
  const message = await send();
  await ben.download(message.id);
  const [{ attachment }] = await ben.files(message.id);
  const mend = breakCalls(ben, ['save-attachment', 'update-attachments']);
  ben.ferry.storage.keepFile(attachment, 'always');
  await ben.world.pass(10);
  mend();
  await ben.restart();
  expect(await ben.records['get-attachment'](attachment)).toMatchObject({ keep: 'always' });
});

it('saves the download allowance again after a failure', async () => {
  const { world, ana, ben, send } = await sent('a.png', 9);
  const mend = breakCalls(ben, ['save-setting'], ({ key }) => key === 'auto-downloads');
  await send();
  await world.settle();
  mend();
  await world.pass(20_000);
  expect(await ben.records['get-setting']({ key: 'auto-downloads' })).toContain(ana.id);
});

it('shows a card and takes up a download whose rows could not be read at first', async () => {
  const { world, ana, ben, send } = await sent('a.bin', 9);
  const message = await send();
  await world.settle();
  await ana.stop();
  ben.ferry.files.download((await ben.files(message.id)).map(({ attachment }) => attachment));
  await ben.stop();
  const mend = breakCalls(ben, ['get-attachment-page', 'get-attachments-for-message']);
  await ben.start();
  const card = ben.files(message.id);
  await world.pass(2000);
  mend();
  expect(await world.finish(card)).toHaveLength(1);
  await ana.start();
  await world.until(() => ben.ferry.files.transfers$.value[0]?.status === 'complete');
});

it('stops both ends in the middle of a file, and goes on from there', async () => {
  const { world, ana, ben, bytes, send } = await sent('a.bin', 3 * MIB);
  const message = await send();
  await world.settle();
  await ana.set({ uploadLimit: MIB / 2 });
  ben.ferry.files.download((await ben.files(message.id)).map(({ attachment }) => attachment));
  await world.until(() => ben.ferry.files.transfers$.value[0]?.received >= MIB);
  await Promise.all([ana.stop(), ben.stop()]);
  await ben.start();
  await world.until(() => ben.ferry.files.transfers$.value[0]?.status === 'not-found');
  expect(ben.ferry.files.transfers$.value[0].received).toBeGreaterThanOrEqual(MIB);
  await ana.start();
  expect((await ben.download(message.id))[0].equals(bytes)).toBe(true);
});

it('gives up a message that is being prepared when it stops, and leaves nothing of its file', async () => {
  const { world, room, ana, bytes } = await sent('a.bin', 5 * MIB);
  const started = [];
  const deleted = new Set();
  ana.interceptors['append-file'] = async ({ relativePath }, real) => {
    started.push(relativePath);
    await new Promise((resolve) => world.time.after(1000, resolve));
    return real();
  };
  ana.interceptors['delete-file'] = ({ relativePath }, real) => real().then(() => deleted.add(relativePath));
  const files = [{ name: 'a.bin', size: bytes.length, folder: [], blob: new Blob([bytes]) }];
  const outcome = ana.ferry.chat.send(room, { text: '', files }).catch((error) => error);
  await world.until(() => started.length > 0);
  await ana.stop();
  expect([...deleted]).toEqual(started);
  expect(await outcome).toFailSaying('The message was not sent.');
});

it('says that a waiting file’s room has been left, though nobody was online', async () => {
  const { world, room, ana, ben, send } = await sent('a.bin', 9);
  const message = await send();
  await world.settle();
  await ana.stop();
  ben.ferry.files.download((await ben.files(message.id)).map(({ attachment }) => attachment));
  await world.settle();
  await world.finish(ben.ferry.rooms.leave(room));
  await world.pass(1000);
  expect(ben.ferry.files.transfers$.value).toMatchObject([{ problem: { code: 'waiting.room-left' } }]);
});

it.each(['holder', 'asker'])('fetches a waiting file once the %s unblocks the other', async (who) => {
  const { world, ana, ben, send } = await sent('a.bin', 9);
  const message = await send();
  await world.settle();
  const [blocker, blocked] = who === 'holder' ? [ana, ben] : [ben, ana];
  await blocker.set({ blocked: [blocked.id] });
  ben.ferry.files.download((await ben.files(message.id)).map(({ attachment }) => attachment));
  await world.pass(120_000);
  expect(await ben.files(message.id)).toMatchObject([{ status: 'not-found' }]);
  await blocker.set({ blocked: [] });
  await world.until(() => ben.ferry.files.transfers$.value[0].status === 'complete');
});

it.each(['sender', 'receiver'])('closes both lanes when the %s turns direct connections off', async (who) => {
  const world = new World();
  const [ana, ben] = [await world.peer('Ana', { lanes: true }), await world.peer('Ben', { lanes: true })];
  const room = await world.room(ana, ben);
  const bytes = world.random.bytes(3 * MIB);
  const message = await ana.send(room, 'Here', { 'a.bin': bytes });
  await world.settle();
  await ana.set({ uploadLimit: MIB / 2 });
  ben.ferry.files.download((await ben.files(message.id)).map(({ attachment }) => attachment));
  await world.until(() => ben.calls.has('lane-dial') && ben.calls.has('udp-punch'));
  await (who === 'sender' ? ana : ben).set({ directLane: false });
  await world.pass(50);
  expect([ana, ben].map(({ calls }) => calls.get('lane-close'))).toEqual([2, 2]);
  expect((await ben.download(message.id))[0].equals(bytes)).toBe(true);
});

it('keeps a file that the person edited when its new download is cancelled', async () => {
  const { world, ana, ben, send } = await sent('a.bin', 9);
  const message = await send();
  await ben.download(message.id);
  await ana.stop();
  await world.settle();
  const [{ attachment }] = await ben.files(message.id);
  const path = join(ben.folder, attachment.relativePath);
  writeFileSync(path, 'My own work');
  await world.until(async () => (await ben.files(message.id))[0].status === 'lost');
  ben.ferry.files.download([attachment]);
  ben.ferry.files.cancel([attachment]);
  await world.settle();
  expect(readFileSync(path.replace('.bin', '-edited-1.bin'), 'utf8')).toBe('My own work');
});
