import { appendFileSync, cpSync, existsSync, mkdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { describe, expect, it } from 'vitest';
import { RECEIVED_FOLDER } from '../../shared-kernel/files/attachment-path';
import { KIB, MAX_COPIED_FILE_BYTES, MIB } from '../../shared-kernel/limits';
import { Card } from '../rig/card';
import type { Peer } from '../rig/peer';
import { expectSameBytes, fileOnDisk, lastMessage, sendPicked, storedFiles } from '../rig/profile-files';
import { openStorage } from '../rig/storage-dialog';
import { asWork } from '../rig/virtual-time';
import { World } from '../rig/world';

async function twoPeople() {
  const world = new World();
  const { room, people } = await world.roomOf('Ana', 'Ben');
  return { world, room, ana: people[0], ben: people[1] };
}

/** Starts the app again with no database, or with that of a backup. */
async function replaceDatabase(peer: Peer, backup?: string) {
  await peer.stop();
  rmSync(join(peer.folder, 'ferry.sqlite'));
  if (backup) cpSync(join(backup, 'ferry.sqlite'), join(peer.folder, 'ferry.sqlite'));
  await peer.start();
  peer.calls.clear();
  await peer.set({ displayName: peer.name });
}

async function backUp(peer: Peer) {
  await peer.stop();
  const copy = peer.backUp();
  await peer.start();
  return copy;
}

async function received(peer: Peer, message) {
  const cards = await Card.of(peer, message);
  for (const card of cards) await card.download();
  return cards;
}

async function listed(peer: Peer) {
  await openStorage(peer);
  return peer.ferry.storage.unclaimed.list();
}

function expectNoDownload({ calls }: Peer) {
  expect(calls.get('write-piece') ?? 0).toBe(0);
}

describe('with the database moved away', () => {
  it('keeps every file, lists it, and takes it back with no download when its message returns', async () => {
    const { world, room, ana, ben } = await twoPeople();
    const bytes = [MIB, 9 * KIB, 300 * KIB].map((size) => world.random.bytes(size));
    const theirs = await ana.send(room, 'Theirs', { 'data.bin': bytes[0], 'photo.png': bytes[1] });
    const own = await ben.send(room, 'Own', { 'notes.txt': bytes[2] });
    await received(ben, theirs);
    await Card.of(ana, own);
    const [files, invite, oldId] = [storedFiles(ben), await ana.ferry.rooms.inviteLink(room), ben.id];
    await ana.stop();

    await replaceDatabase(ben);
    expect(ben.id).not.toBe(oldId);
    await world.finish(ben.ferry.rooms.join(invite));
    await ben.restart();
    await world.pass(60_000);
    expect(storedFiles(ben)).toEqual(files);
    const sizes = (await listed(ben)).map(({ size }) => size);
    expect(sizes.sort()).toEqual(bytes.map(({ length }) => length).sort());

    await ana.start();
    const cards = [...(await Card.of(ben, theirs)), ...(await Card.of(ben, own))];
    for (const [index, card] of cards.entries()) await expectSameBytes(card, bytes[index]);
    expectNoDownload(ben);
    expect(await listed(ben)).toEqual([]);
  });

  it('sets an edited file aside, and lets the person save a copy of it or remove it', async () => {
    const { world, room, ana, ben } = await twoPeople();
    const message = await ana.send(room, '', { 'essay.txt': world.random.bytes(3 * MIB) });
    const [{ path }] = await received(ben, message);
    appendFileSync(path, 'my conclusion');
    const edited = readFileSync(path);
    await replaceDatabase(ben);
    await world.join(ben, ana, room);
    await (await Card.of(ben, message))[0].shows('lost');

    const files = await listed(ben);
    expect(files).toMatchObject([{ name: 'essay.txt', kind: 'edited', size: edited.length }]);
    expect((await buffer(ben.ferry.storage.unclaimed.read(files[0]))).equals(edited)).toBe(true);
    await ben.ferry.storage.unclaimed.remove(files);
    expect([storedFiles(ben), await openStorage(ben)]).toMatchObject([[], { bytes: 0, unclaimedFiles: 0 }]);
  });

  it('does not remove a listed file whose message has come back meanwhile', async () => {
    const { world, room, ana, ben } = await twoPeople();
    const bytes = world.random.bytes(KIB);
    const message = await ana.send(room, '', { 'a.bin': bytes });
    await received(ben, message);
    await replaceDatabase(ben);
    const files = await listed(ben);
    expect(files).toHaveLength(1);
    await world.join(ben, ana, room);
    const [card] = await Card.of(ben, message);
    await ben.ferry.storage.unclaimed.remove(files);
    await expectSameBytes(card, bytes);
  });

  it('serves a file in place again', async () => {
    const { world, room, ana, ben } = await twoPeople();
    const message = await sendPicked(ben, room, fileOnDisk(world, 'big.bin', Buffer.alloc(MAX_COPIED_FILE_BYTES + 1)));
    await Card.of(ana, message);
    await replaceDatabase(ben);
    expect(await listed(ben)).toEqual([]);
    await world.join(ben, ana, room);
    await (await Card.of(ben, message))[0].shows('complete');
    expect(storedFiles(ben)).toEqual([]);
  });

  it('keeps the files of a locked vault, and takes them back once it is open', async () => {
    const { world, room, ana, ben } = await twoPeople();
    const [bytes, passphrase] = [world.random.bytes(MIB), 'correct horse'];
    const vault = () => ben.ferry.storage.vault;
    const message = await ana.send(room, '', { 'a.bin': bytes, 'b.txt': Buffer.from('draft') });
    const [, { path }] = await received(ben, message);
    const edit = path.replace('.txt', '-edited-1.txt');
    writeFileSync(edit, 'my draft');
    await vault().change({ on: true, passphrase, randomIvs: false, remember: false });
    while ((await ben.process.profile.vault['get-vault-status']()).moving) await new Promise(setImmediate);
    await replaceDatabase(ben);
    const files = await listed(ben);
    expect(files.map(({ kind }) => kind).sort()).toEqual(['edited', 'whole', 'whole']);
    const whole = files.find(({ size }) => size === MIB);
    await expect(buffer(ben.ferry.storage.unclaimed.read(whole))).rejects.toFailSaying(/vault is locked/);

    await world.join(ben, ana, room);
    const [card] = await Card.of(ben, message);
    await world.pass(60_000);
    expect(card.view.status).toBe('offered');
    await vault().unlock(passphrase);
    await card.shows('complete');
    expect((await ben.read(card.file)).equals(bytes)).toBe(true);
    expectNoDownload(ben);
    await ben.ferry.storage.unclaimed.remove(await listed(ben));
    expect([existsSync(edit), await listed(ben), ben.logged]).toEqual([false, [], []]);
  });

  it('keeps what came by a code, whatever rows and notes of transfers the database has', async () => {
    const world = new World();
    const ben = await world.peer('Ben');
    const [old, whole, started] = [1, 2, 3].map(() => `${RECEIVED_FOLDER}/files/${world.random.hex(16)}.bin`);
    const journal = { v: 1, paths: { [world.random.hex(16)]: [whole, started] } };
    await asWork(ben.records['save-setting']({ key: 'code-transfers', value: JSON.stringify(journal) }));
    const id = world.random.hex(16);
    const relativePath = `${RECEIVED_FOLDER}/files/${id}.bin`;
    const row = {
      id,
      messageId: id,
      conversationId: '0'.repeat(32),
      roomId: null,
      uploaderPeerId: null,
      cameBy: 'code',
    };
    const file = { relativePath, name: 'new.bin', size: 4, root: world.random.hex(32), mimeType: '', bucket: 'files' };
    await asWork(
      ben.records['save-attachment']({
        attachments: [{ ...row, ...file, createdAt: 0, position: 0, folder: [], state: 'complete' }],
      }),
    );
    await ben.stop();
    mkdirSync(dirname(join(ben.folder, old)), { recursive: true });
    const paths = [old, whole, relativePath, `${started}.part`].map((path) => join(ben.folder, path));
    for (const path of paths) writeFileSync(path, 'kept');
    await ben.start();
    await world.pass(60_000);
    expect(paths.map(existsSync)).toEqual([true, true, true, false]);
    expect((await listed(ben)).map(({ path }) => path)).toEqual([old, whole].sort());
  });
});

describe('with an older database', () => {
  it('takes back what was downloaded since, with nobody online, and never evicts what has no message', async () => {
    const { world, room, ana, ben } = await twoPeople();
    const [first, second] = [MIB, MIB].map((size) => world.random.bytes(size));
    const known = await ana.send(room, 'Known', { 'known.bin': first });
    await Card.of(ben, known);
    const backup = await backUp(ben);
    const later = await ana.send(room, 'Later', { 'later.bin': second });
    await received(ben, known);
    const [{ path }] = await received(ben, later);
    await ana.stop();
    await replaceDatabase(ben, backup);
    await world.pass(60_000);
    expect(existsSync(path)).toBe(true);
    await expectSameBytes((await Card.of(ben, known))[0], first);

    const cy = await world.peer('Cy');
    await world.join(cy, ben, room);
    await ben.ferry.storage.setLimit(KIB);
    await world.pass(20 * 60_000);
    expect(await listed(ben)).toMatchObject([{ size: MIB, kind: 'whole' }]);
    expect(readFileSync(path).equals(second)).toBe(true);
    expectNoDownload(ben);
  });

  it('does not cut a file back while a revision with no message shares it, but does once that is removed', async () => {
    const { world, room, ana, ben } = await twoPeople();
    const bytes = world.random.bytes(11 * MIB);
    const original = fileOnDisk(world, 'app.log', bytes.subarray(0, 10 * MIB + 1));
    const first = await sendPicked(ana, room, original);
    const [{ path }] = await received(ben, first);
    const backup = await backUp(ben);
    writeFileSync(original, bytes);
    await world.finish(ana.ferry.storage.sendUpdate((await Card.of(ana, first))[0].file));
    const [update] = await received(ben, await lastMessage(ana, room));
    await ana.stop();
    await replaceDatabase(ben, backup);
    await world.pass(60_000);
    expect(readFileSync(update.path).equals(bytes)).toBe(true);
    expect(statSync(path).size).toBe(11 * MIB);
    await ben.ferry.storage.unclaimed.remove(await listed(ben));
    await world.until(() => statSync(path).size === 10 * MIB + 1);
    expect(await openStorage(ben)).toMatchObject({ bytes: 10 * MIB + 1 });
  });
});

describe('after a crash', () => {
  async function crashAt(peer: Peer, call: string, begin: () => unknown) {
    let reached = false;
    peer.interceptors[call] = async () => {
      reached = true;
      peer.process.die();
    };
    void begin();
    await peer.world.until(() => reached);
    delete peer.interceptors[call];
    await peer.crash();
    await peer.start();
    await peer.world.pass(10_000);
  }

  it.each(['delete-file', 'delete-attachments-for-message', 'commit-events'])(
    'finishes deleting a message that was cut short at %s',
    async (call) => {
      const { world, room, ana, ben } = await twoPeople();
      const message = await ana.send(room, 'Oops', { 'a.bin': world.random.bytes(KIB) });
      await received(ben, message);
      await crashAt(ana, call, () => ana.ferry.chat.deleteForEveryone(message));
      for (const peer of [ana, ben]) expect([storedFiles(peer), await peer.texts(room)]).toEqual([[], []]);
      expect((await ana.records['get-folder-records']()).flatMap(({ deleting = [] }) => deleting)).toEqual([]);
    },
  );

  it.each(['delete-conversation-files', 'delete-conversation'])(
    'finishes deleting a conversation that was cut short at %s',
    async (call) => {
      const world = new World();
      const ana = await world.peer('Ana');
      const room = await world.room(ana);
      await ana.send(room, '', { 'a.bin': world.random.bytes(KIB) });
      await crashAt(ana, call, () => ana.ferry.rooms.remove(room));
      expect([storedFiles(ana), ana.conversation(room), await ana.records['get-folder-records']()]).toEqual([
        [],
        undefined,
        [],
      ]);
    },
  );

  it('finishes an eviction', async () => {
    const { world, room, ana, ben } = await twoPeople();
    await received(ben, await ana.send(room, '', { 'a.bin': world.random.bytes(MIB) }));
    await crashAt(ben, 'evict-file', () => ben.ferry.storage.setLimit(KIB));
    await world.until(() => storedFiles(ben).length === 0, 20 * 60_000);
  });
});
