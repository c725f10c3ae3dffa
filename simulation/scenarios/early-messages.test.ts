import { hash } from 'node:crypto';
import { existsSync, readFileSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { temporaryFolder } from '../../node-platform/testing/temporary-folder';
import { fileIdOf, messageIdOf } from '../../shared-kernel/ids';
import { MAX_COPIED_FILE_BYTES, MIB, PIECE_BYTES } from '../../shared-kernel/limits';
import { Rogue } from '../rig/rogue';
import { World } from '../rig/world';

const LARGE = 11 * MIB;

/** Holds back the answer to one of a peer's calls to its store, as a slow disk would. */
function slowDown(peer, operation: string, applies = (_input) => true) {
  const gate = Promise.withResolvers<void>();
  peer.interceptors[operation] = async (input, real) => {
    const result = await real(input);
    if (applies(input)) await gate.promise;
    return result;
  };
  onTestFinished(() => gate.resolve());
  return () => gate.resolve();
}

function shown(peer, room: string) {
  const timeline = peer.ferry.chat.openTimeline(room);
  return peer.world
    .until(() => timeline.state$.value.loaded)
    .then(() => timeline.state$.value.messages)
    .finally(() => timeline.close());
}

const blobOf = (name: string, bytes: Uint8Array) => ({ name, size: bytes.length, folder: [], blob: new Blob([bytes]) });

/** Ana sends two files. The first is in her store, and the second stays unhashed until `finish`. */
async function whilePreparing(...others: string[]) {
  const world = new World();
  const { room, people } = await world.roomOf('Ana', 'Ben', ...others);
  const [ana, ben] = people;
  const bytes = world.random.bytes(LARGE);
  const release = slowDown(ana, 'seal-file', ({ relativePath }) => relativePath.endsWith('.txt'));
  const files = [blobOf('film.bin', bytes), blobOf('notes.txt', world.random.bytes(99))];
  const sending = ana.ferry.chat.send(room, { text: 'Here it comes', files });
  sending.catch(() => undefined);
  await world.pass(1000);
  const [{ id }] = await shown(ben, room);
  const film = async (peer = ben) => (await peer.files(id))[0];
  const fetchEarly = async () => {
    ben.ferry.files.download([(await film()).attachment]);
    await world.until(async () => (await film()).status === 'queued' && (await film()).received === LARGE);
    return join(ben.folder, (await film()).attachment.relativePath);
  };
  const finish = () => (release(), world.finish(sending));
  return { world, room, people, ana, ben, bytes, id, film, fetchEarly, finish, release };
}

describe('a message whose files are still being hashed', () => {
  it('is shown at once, downloads meanwhile, and is named and passed on only once it is signed', async () => {
    const { world, room, people, ana, ben, bytes, id, film, fetchEarly, finish } = await whilePreparing('Cleo');
    expect(await shown(ben, room)).toMatchObject([{ text: 'Here it comes', early: { stage: 'coming' } }]);
    expect(await shown(ana, room)).toMatchObject([{ id, early: { stage: 'sending' } }]);
    expect(await ben.messages(room)).toEqual([]);

    const path = await fetchEarly();
    expect(await film()).toMatchObject({ problem: { code: 'waiting.sender-preparing' } });
    expect([existsSync(path), existsSync(`${path}.part`)]).toEqual([false, true]);
    const cleo = people[2];
    cleo.ferry.files.download([(await film(cleo)).attachment]);
    await world.until(async () => (await film(cleo)).received === LARGE);
    expect(ben.calls.get('read-file-chunk')).toBeUndefined();

    const written = ben.calls.get('write-piece');
    await finish();
    await world.until(async () => (await film()).status === 'complete');
    expect(readFileSync(path).equals(bytes)).toBe(true);
    expect(ben.calls.get('write-piece')).toBe(written);
    expect((await shown(ben, room)).map(({ id, early }) => [id, early])).toEqual([[id, undefined]]);
  });

  it('serves a large original in place, and fetches again what changed before it was hashed', async () => {
    const world = new World();
    const { room, people } = await world.roomOf('Ana', 'Ben');
    const [ana, ben] = people;
    const [path, size] = [join(temporaryFolder(), 'disk.img'), MAX_COPIED_FILE_BYTES + 1];
    writeFileSync(path, 'as hashed');
    truncateSync(path, size);
    const release = slowDown(ana, 'import-file');
    const files = [{ name: 'disk.img', size, folder: [], grant: ana.process.profile.grants.issue(path) }];
    const sending = ana.ferry.chat.send(room, { text: '', files });
    await world.pass(1000);
    const [{ id }] = await shown(ben, room);
    const image = async () => (await ben.files(id))[0];

    writeFileSync(path, 'different', { flag: 'r+' });
    ben.ferry.files.download([(await image()).attachment]);
    await world.until(async () => (await image()).received === size);
    writeFileSync(path, 'as hashed', { flag: 'r+' });
    release();
    await world.finish(sending);
    await world.until(async () => (await image()).status === 'complete');
    const arrived = join(ben.folder, (await image()).attachment.relativePath);
    expect(hash('sha256', readFileSync(arrived))).toBe(hash('sha256', readFileSync(path)));
    expect(ben.calls.get('write-piece')).toBe(Math.ceil(size / PIECE_BYTES) + 1);
  });

  it('keeps its download through a crash of the receiver, who is away when it is signed', async () => {
    const { world, ben, bytes, film, fetchEarly, finish } = await whilePreparing();
    const path = await fetchEarly();
    await world.pass(1000);
    const written = ben.calls.get('write-piece');
    await ben.crash();
    await finish();
    await ben.start();
    await world.until(async () => (await film())?.status === 'complete');
    expect(readFileSync(path).equals(bytes)).toBe(true);
    expect(ben.calls.get('write-piece')).toBe(written);
    await world.pass(1000);
    expect(JSON.parse(await ben.records['get-setting']({ key: 'early-downloads' })).begun).toEqual([]);
  });

  it('leaves nothing when it is cancelled, and tells only those who had asked for it', async () => {
    const { world, room, people, ana, ben, id, fetchEarly, finish } = await whilePreparing('Cleo');
    const path = await fetchEarly();
    ana.ferry.files.cancelPreparation(id);
    await expect(finish()).rejects.toMatchObject({ code: 'cancelled.message' });
    await world.pass(1000);
    expect(await shown(ben, room)).toMatchObject([{ early: { stage: 'withdrawn' } }]);
    expect([await shown(ana, room), await shown(people[2], room)]).toEqual([[], []]);
    expect([existsSync(`${path}.part`), ben.ferry.files.transfers$.value]).toEqual([false, []]);
  });

  it('says that its author has gone, and is given up when they return without it', async () => {
    const { world, room, people, ana, ben, film, fetchEarly } = await whilePreparing('Cleo');
    const path = await fetchEarly();
    await ana.crash();
    await world.pass(120_000);
    expect(await film()).toMatchObject({ status: 'not-found', problem: { code: 'waiting.sender-left' } });
    expect(await shown(people[2], room)).toEqual([]);
    await ana.start();
    await world.pass(90_000);
    expect(await shown(ben, room)).toMatchObject([{ early: { stage: 'withdrawn' } }]);
    expect(existsSync(`${path}.part`)).toBe(false);
  });

  it('is offered again after a partition, and goes on', async () => {
    const { world, ana, ben, film, fetchEarly, finish } = await whilePreparing();
    await fetchEarly();
    world.wire.partition([ana], [ben]);
    await world.pass(60_000);
    world.wire.heal();
    await world.pass(120_000);
    expect(await film()).toMatchObject({ status: 'queued', received: LARGE });
    await finish();
    await world.until(async () => (await film()).status === 'complete');
  });

  it('can be the first of a direct conversation', async () => {
    const world = new World();
    const [ana, ben] = (await world.roomOf('Ana', 'Ben')).people;
    const direct = await world.finish(ana.ferry.rooms.openDirect(ben.id));
    slowDown(ana, 'seal-file');
    ana.ferry.chat.send(direct, { text: 'Hi', files: [blobOf('a.txt', world.random.bytes(9))] }).catch(() => undefined);
    await world.pass(1000);
    expect(await shown(ben, direct)).toMatchObject([{ text: 'Hi', early: { stage: 'coming' } }]);
    await ana.crash();
  });
});

describe('a member who misuses early messages', () => {
  async function withRogue() {
    const world = new World();
    const { room, people } = await world.roomOf('Ben');
    const [ben] = people;
    const rogue = await Rogue.join(ben, room);
    const file = { name: 'cat.bin', size: LARGE, mimeType: 'application/octet-stream' };
    const offer = (nonce: string) => {
      rogue.send({ type: 'early-message', nonce, text: '', count: 1, size: LARGE, files: [file] });
      return world.pass(500);
    };
    const sign = (nonce: string, change = {}) => {
      const messageId = messageIdOf(room, rogue.id, nonce);
      const ids = { type: 'file-announce', messageId, fileId: fileIdOf(messageId, 0), root: '1'.repeat(64) };
      const content = { text: '', sentAt: world.time.now, files: [{ ...file, ...ids, ...change }] };
      rogue.push([rogue.sign('message', content, { nonce })]);
      return world.pass(500).then(() => messageId);
    };
    return { world, room, ben, offer, sign, nonce: world.random.hex(16) };
  }

  it.each([
    ['wanted', {}],
    ['offered', { name: 'other.bin' }],
    ['offered', { size: 1000 * LARGE }],
  ])('leaves a file %s that was asked for, and then signed with %o', async (state, change) => {
    const { room, ben, offer, sign, nonce } = await withRogue();
    await offer(nonce);
    const [{ id }] = await shown(ben, room);
    ben.ferry.files.download([(await ben.files(id))[0].attachment]);
    await sign(nonce, change);
    expect((await ben.files(id))[0].attachment).toMatchObject({ state, root: '1'.repeat(64), ...change });
  });

  it('can’t take the root off a signed file, or fill the timeline', async () => {
    const { world, room, ben, offer, sign, nonce } = await withRogue();
    const id = await sign(nonce);
    await offer(nonce);
    expect((await ben.files(id))[0].attachment.root).toBe('1'.repeat(64));
    for (let more = 0; more < 20; more++) await offer(world.random.hex(16));
    expect((await shown(ben, room)).filter(({ early }) => early)).toHaveLength(16);
  });
});
