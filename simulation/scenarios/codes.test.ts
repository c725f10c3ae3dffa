import { readFileSync, statSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { temporaryFolder } from '../../node-platform/testing/temporary-folder';
import { FerryError } from '../../shared-kernel/errors/ferry-error';
import { KIB, MAX_COPIED_FILE_BYTES, MIB, PIECE_BYTES } from '../../shared-kernel/limits';
import { CodeEnd, picked } from '../rig/by-code';
import { chooseDownloadFolder, listing } from '../rig/download-folder';
import { storedFiles } from '../rig/profile-files';
import { World } from '../rig/world';

const HOUR = 3_600_000;

async function twoPeople() {
  const world = new World();
  const [ana, ben] = [await world.peer('Ana'), await world.peer('Ben')];
  const said: string[] = [];
  /** Notes each message's type, after `alter` has had its say. */
  const tap = (alter = (message, _from) => message) => {
    world.wire.codes.onMessage = (message, from) => {
      said.push(message.t);
      return alter(message, from);
    };
  };
  tap();
  return { world, ana, ben, said, tap, bytes: (size: number) => Buffer.from(world.random.bytes(size)) };
}

/** A small file has arrived, and a large one is a third of the way. */
async function midway() {
  const people = await twoPeople();
  const { ana, ben, bytes } = people;
  const files = { 'small.txt': bytes(KIB), 'large.bin': bytes(9 * MIB) };
  await ana.set({ uploadLimit: MIB });
  const sender = await CodeEnd.send(ana, picked(files));
  const receiver = await sender.enterAt(ben);
  await receiver.accept();
  await receiver.reaches(3 * MIB);
  return { ...people, files, sender, receiver };
}

async function expectDelivered(sender: CodeEnd, receiver: CodeEnd, files: Record<string, Buffer>) {
  for (const end of [receiver, sender]) await end.shows('completed');
  const contents = await receiver.contents();
  expect(Object.keys(contents)).toEqual(Object.keys(files));
  for (const [path, bytes] of Object.entries(files)) expect(contents[path].equals(bytes)).toBe(true);
  expect([await sender.rows(), await sender.leftovers()]).toEqual([[], []]);
  expect([sender.peer.logged, receiver.peer.logged]).toEqual([[], []]);
}

/** As the released app greets, at both ends. */
const withoutLink = (message) =>
  message.t === 'hello' ? { ...message, ferry: { ...message.ferry, link: undefined } } : message;

describe('between two ends that can link', () => {
  it('sends a folder as a room would, with its shape, times and modes, and lists it once', async () => {
    const { world, ana, ben, said, bytes } = await twoPeople();
    const files = { 'run.sh': bytes(10), 'a/b/film.bin': bytes(6 * MIB), 'a/empty': bytes(0) };
    const inside = picked(files).map((file) => ({ ...file, modifiedAt: 1e12, executable: file.name === 'run.sh' }));
    const shape = { name: 'Trip', emptyFolders: [['c']], links: [{ folder: [], name: 'to-a', target: ['a'] }] };
    const sender = await CodeEnd.send(ana, [], [{ ...shape, files: inside, skipped: [] }]);
    const receiver = await sender.enterAt(ben);
    expect([receiver.view.shape, receiver.view.phrase, await receiver.leftovers()]).toEqual([
      shape,
      sender.view.phrase,
      [],
    ]);
    await receiver.accept();
    await expectDelivered(sender, receiver, files);
    expect(said).not.toContain('chunk');
    expect([ana, ben].map(({ ferry }) => ferry.files.transfers$.value)).toEqual([[], []]);

    await world.pass(1000);
    await ben.restart();
    expect([ben.ferry.codes.shapeOf(receiver.id), ben.ferry.codes.transfers$.value]).toEqual([shape, []]);
    const traits = (await receiver.rows()).map(({ modifiedAt, executable }) => [modifiedAt, !!executable]);
    expect(traits).toEqual([true, false, false].map((executable) => [1e12, executable]));
    await world.finish(ben.ferry.files.discardMessage(receiver.id));
    expect(ben.ferry.codes.shapeOf(receiver.id)).toBeUndefined();
  });

  it('puts loose files and several folders in one offer, over as many pages as that takes', async () => {
    const { ana, ben, bytes } = await twoPeople();
    const many = Object.fromEntries(Array.from({ length: 210 }, (_, n) => [`${n}`, bytes(1)]));
    const folder = (name, files) => ({ name, files: picked(files), emptyFolders: [], skipped: [] });
    const sender = await CodeEnd.send(ana, picked({ loose: bytes(1) }), [folder('Many', many), folder('None', {})]);
    const { view } = await sender.enterAt(ben);
    expect([view.files.length, view.files.at(-1), view.shape]).toEqual([
      211,
      { name: '209', size: 1, folder: ['Many'] },
      { emptyFolders: [['None']], links: [] },
    ]);
  });

  it('opens extra connections, and shows the sender how far the receiver is', async () => {
    const { world, files, sender, receiver } = await midway();
    expect(world.wire.traffic.chunkBytes).toBeGreaterThan(MIB);
    expect(sender.view.done).toBeGreaterThan(2 * MIB);
    expect(sender.view).toMatchObject({ stage: { status: 'moving' }, lasting: true, route: 'webrtc' });
    await expectDelivered(sender, receiver, files);
  });

  it('has its code before the files are read, and shows the wait for them, through a dropped connection', async () => {
    const { world, ana, ben, tap, bytes } = await twoPeople();
    const { promise: read, resolve: finishReading } = Promise.withResolvers<void>();
    ana.interceptors['seal-file'] = (_, real) => read.then(() => real());
    const files = { one: bytes(3 * MIB), two: bytes(1) };
    const sender = await CodeEnd.send(ana, picked(files));
    const receiver = await sender.enterAt(ben);
    await receiver.accept();
    let notices = 0;
    tap((message) => (message.t === 'ferry_preparing' && ++notices === 5 ? undefined : message));
    await world.pass(120_000);
    for (const { view } of [sender, receiver]) expect(view.stage.status).toBe('preparing');
    expect(receiver.view.prepared).toBe(sender.view.prepared);
    expect(receiver.view.prepared).toBeGreaterThan(MIB);
    finishReading();
    await expectDelivered(sender, receiver, files);
  });

  it.each(['ferry_roots', 'ferry_link', 'data', 'ferry_progress', 'end_ack', 'ferry_done'])(
    'completes at both ends when the connection drops at the first %s',
    async (type) => {
      const { ana, ben, said, tap, bytes } = await twoPeople();
      const files = { one: bytes(MIB), two: bytes(1) };
      tap((message) => (message.t === type && said.indexOf(type) === said.length - 1 ? undefined : message));
      const sender = await CodeEnd.send(ana, picked(files));
      const receiver = await sender.enterAt(ben);
      await receiver.accept();
      await expectDelivered(sender, receiver, files);
      expect(said).toContain(type);
    },
  );

  it.each([
    ['receiver', 'stop'],
    ['receiver', 'crash'],
    ['sender', 'stop'],
    ['sender', 'crash'],
  ] as const)('goes on where it was when the %s is back from a %s', async (role, how) => {
    const { world, files, ...ends } = await midway();
    const [{ sender, receiver }, { peer }] = [ends, ends[role]];
    await peer[how]();
    await (role === 'sender' ? receiver : sender).shows('reconnecting');
    world.skip(23 * HOUR);
    let fetched = 0;
    ends.ben.interceptors['write-piece'] = (input, real) => ((fetched += input.bytes.length), real());
    await peer.start();
    expect(ends.ben.ferry.codes.receive(sender.view.code)).toBe(receiver.id);
    await expectDelivered(sender, receiver, files);
    expect(fetched).toBeLessThanOrEqual(7 * MIB);
  });

  it('gives up after a day, and keeps only the whole files', async () => {
    const { world, ana, files, sender, receiver } = await midway();
    await ana.stop();
    await receiver.shows('reconnecting');
    world.skip(24 * HOUR);
    await receiver.shows('failed');
    await ana.start();
    await sender.shows('failed');
    expect(await receiver.contents()).toEqual({ 'small.txt': files['small.txt'] });
    expect([await receiver.leftovers(), await sender.leftovers()]).toEqual([[expect.stringMatching(/\.txt$/)], []]);
  });

  it.each(['sender', 'receiver'] as const)('leaves only the whole files when the %s cancels', async (role) => {
    const { files, ...ends } = await midway();
    const { sender, receiver } = ends;
    ends[role].peer.ferry.codes.cancel(ends[role].id);
    for (const end of [sender, receiver]) await end.shows('cancelled');
    expect(await receiver.contents()).toEqual({ 'small.txt': files['small.txt'] });
    expect([await receiver.leftovers(), await sender.leftovers()]).toEqual([[expect.stringMatching(/\.txt$/)], []]);
  });

  it.each(['stop', 'crash'] as const)(
    'removes its copies at the start after a %s, if nobody had accepted',
    async (how) => {
      const { world, ana, bytes } = await twoPeople();
      const sender = await CodeEnd.send(ana, picked({ one: bytes(MIB) }));
      await world.until(async () => (await sender.rows()).length > 0);
      await ana[how]();
      await ana.start();
      expect([sender.view, await sender.rows(), await sender.leftovers()]).toEqual([undefined, [], []]);
    },
  );

  it('waits while the disk is full, and goes on when there is room', async () => {
    const { ben, files, sender, receiver } = await midway();
    const full = () => Promise.reject(new FerryError('disk-full.volume'));
    Object.assign(ben.interceptors, { 'write-piece': full, 'open-download': full });
    await receiver.shows('disk-full');
    await ben.world.pass(120_000);
    for (const name of ['write-piece', 'open-download']) delete ben.interceptors[name];
    await expectDelivered(sender, receiver, files);
  });

  it('names a file that is altered on the way at both ends, and keeps nothing of it', async () => {
    const { ana, ben, tap, bytes } = await twoPeople();
    tap((message) => (message.t === 'data' ? { t: 'data', bytes: message.bytes.slice().fill(7, -8) } : message));
    const sender = await CodeEnd.send(ana, picked({ 'one.bin': bytes(KIB) }));
    const receiver = await sender.enterAt(ben);
    await receiver.accept();
    for (const end of [sender, receiver]) await end.shows('failed');
    const damaged = { code: 'corrupt.by-code', params: { name: 'one.bin' } };
    expect([receiver.view.stage.problem, sender.view.stage.problem.params.cause]).toEqual([damaged, damaged]);
    expect([await receiver.rows(), await receiver.leftovers()]).toEqual([[], []]);
  });

  it('serves no file of a room or of another code, even to one who knows its id', async () => {
    const { world, ana, ben, said, tap, bytes } = await twoPeople();
    const message = await ana.send(await world.room(ana), 'Private', { 'secret.bin': bytes(KIB) });
    const other = await CodeEnd.send(ana, picked({ 'other.bin': bytes(KIB) }));
    await world.until(async () => (await other.rows()).length > 0);
    for (const fileId of [message.files[0].fileId, (await other.rows())[0].id]) {
      const answers: string[] = [];
      tap((one, from) => {
        if (one.t === 'ferry_link' && from === ana) answers.push(JSON.parse(one.text).type);
        return one.t === 'ferry_link' ? { ...one, text: one.text.replace('0'.repeat(32), fileId) } : one;
      });
      const sender = await CodeEnd.send(ana, picked({ 'public.bin': bytes(KIB) }));
      await (await sender.enterAt(ben)).accept();
      await world.until(() => answers.includes('file-not-found'));
      ana.ferry.codes.cancel(sender.id);
    }
    expect(said).not.toContain('data');
  });

  it('loses nothing to an answer that does not prove to be the sender’s', async () => {
    const { world, ana, said, tap, files, sender, receiver } = await midway();
    tap((message) => (message.t === 'resume_ack' ? { ...message, proof: '0'.repeat(64) } : message));
    await ana.restart();
    await world.until(() => said.filter((type) => type === 'resume_ack').length >= 3);
    expect(receiver.view.stage.status).toBe('reconnecting');
    tap();
    await expectDelivered(sender, receiver, files);
  });

  it('sends by DGDTP, folders included, what the sender’s store has no room for', async () => {
    const { ana, ben, said, bytes } = await twoPeople();
    ana.interceptors['ensure-room'] = () => Promise.reject(new FerryError('disk-full.volume'));
    const files = { 'a/one': bytes(MIB), 'b/two': bytes(1) };
    const sender = await CodeEnd.send(ana, [], [{ name: 'Trip', files: picked(files), emptyFolders: [], skipped: [] }]);
    const receiver = await sender.enterAt(ben);
    await receiver.accept();
    await expectDelivered(sender, receiver, files);
    expect([said.includes('chunk'), ben.ferry.codes.shapeOf(receiver.id).name]).toEqual([true, 'Trip']);
  });
});

describe.each(['a link', 'DGDTP'])('with a download folder, by %s', (way) => {
  async function accepted() {
    const { ana, ben, bytes } = await twoPeople();
    if (way === 'DGDTP') ana.interceptors['ensure-room'] = () => Promise.reject(new FerryError('disk-full.volume'));
    const out = await chooseDownloadFolder(ben);
    const files = { 'run.sh': bytes(10), 'a/film.bin': bytes(3 * MIB) };
    const inside = picked(files).map((file) => ({ ...file, modifiedAt: 1e12, executable: file.name === 'run.sh' }));
    await ana.set({ uploadLimit: MIB });
    const sender = await CodeEnd.send(ana, [], [{ name: 'Trip', files: inside, emptyFolders: [['b']], skipped: [] }]);
    const receiver = await sender.enterAt(ben);
    await receiver.accept();
    await receiver.reaches(MIB);
    return { out, files, sender, receiver };
  }

  it('writes a folder straight there, with its times and modes', async () => {
    const { out, files, sender, receiver } = await accepted();
    expect([listing(out).includes('Trip'), storedFiles(receiver.peer)]).toEqual([false, []]);
    await expectDelivered(sender, receiver, files);
    expect(listing(out)).toEqual(['Trip', 'Trip/a', 'Trip/a/film.bin', 'Trip/b', 'Trip/run.sh']);
    expect(readFileSync(join(out, 'Trip/a/film.bin')).equals(files['a/film.bin'])).toBe(true);
    const { mtimeMs, mode } = statSync(join(out, 'Trip/run.sh'));
    expect([mtimeMs, mode & 0o100]).toEqual([1e12, 0o100]);
  });

  it('leaves only whole files there when it is cancelled', async () => {
    const { out, sender, receiver } = await accepted();
    sender.peer.ferry.codes.cancel(sender.id);
    await receiver.shows('cancelled');
    const kept = listing(out).filter((path) => statSync(join(out, path)).isFile());
    expect(kept).toEqual([expect.stringMatching(/\/run\.sh$/)]);
  });
});

describe('while a large original is still being hashed', () => {
  async function begun() {
    const people = await twoPeople();
    const { ana, ben } = people;
    const [path, size] = [join(temporaryFolder(), 'disk.img'), MAX_COPIED_FILE_BYTES + 1];
    writeFileSync(path, 'the start');
    truncateSync(path, size);
    const { promise: hashed, resolve: finishHashing } = Promise.withResolvers<void>();
    ana.interceptors['import-file'] = (_, real) => real().then((digest) => hashed.then(() => digest));
    onTestFinished(() => finishHashing());
    await ana.set({ uploadLimit: MIB });
    const grant = ana.process.profile.grants.issue(path);
    const sender = await CodeEnd.send(ana, [{ name: 'disk.img', size, folder: [], grant }]);
    const receiver = await sender.enterAt(ben);
    await receiver.accept();
    await receiver.reaches(3 * MIB);
    return { ...people, path, size, sender, receiver, finishHashing };
  }

  it('moves it meanwhile, through a dropped connection, and fetches none of it again once the root has come', async () => {
    const { ana, ben, said, tap, path, size, sender, receiver, finishHashing } = await begun();
    tap((message) => (said.includes('resume') ? message : undefined));
    await receiver.reaches(6 * MIB);
    expect([said.includes('resume'), receiver.view.lasting, await receiver.rows()]).toEqual([true, false, []]);
    finishHashing();
    await ana.set({ uploadLimit: 0 });
    await expectDelivered(sender, receiver, { 'disk.img': readFileSync(path) });
    expect(ben.calls.get('write-piece')).toBeLessThan(size / PIECE_BYTES + 8);
  });

  it.each(['cancels', 'crashes'])('leaves nothing of it when the receiver %s', async (how) => {
    const { ben, sender, receiver, finishHashing } = await begun();
    if (how === 'cancels') {
      ben.ferry.codes.cancel(receiver.id);
      await receiver.shows('cancelled');
    } else {
      await ben.crash();
      await ben.start();
      sender.peer.ferry.codes.cancel(sender.id);
    }
    finishHashing();
    await sender.shows('cancelled');
    expect([await receiver.leftovers(), await sender.leftovers()]).toEqual([[], []]);
  });
});

describe('with an end that can’t link', () => {
  /** As the desktop has a folder's files: the page can't read them, so they come out of the store. */
  async function sendFolder({ world, ana }, files: Record<string, Buffer>) {
    const { id } = await ana.send(await world.room(ana), 'Held', files);
    const stored = (await ana.files(id)).map(({ attachment }) => attachment);
    const inside = stored.map((file) => ({ name: file.name, size: file.size, folder: ['deep'], stored: file }));
    return CodeEnd.send(ana, [], [{ name: 'Trip', files: inside, emptyFolders: [], skipped: [] }]);
  }

  it('gives a folder’s files side by side once they are read, and tells the sender so', async () => {
    const people = await twoPeople();
    const { world, ana, ben, tap, bytes } = people;
    tap(withoutLink);
    const { promise: read, resolve: finishReading } = Promise.withResolvers<void>();
    ana.interceptors['copy-file'] = (_, real) => read.then(() => real());
    const files = { one: bytes(2 * MIB + 1), empty: bytes(0) };
    const sender = await sendFolder(people, files);
    const early = new CodeEnd(ben, ben.ferry.codes.receive(sender.view.code));
    await early.shows('failed');
    expect(early.view.stage.problem.params.cause.code).toBe('network.code-not-ready');

    finishReading();
    await world.pass(1000);
    const receiver = await sender.enterAt(ben);
    await sender.shows('deciding');
    expect([sender.view.flattened, receiver.view.shape]).toEqual([true, undefined]);
    await receiver.accept();
    for (const end of [receiver, sender]) await end.shows('completed');
    const { one, empty } = await receiver.contents();
    expect([one.equals(files.one), empty.length, await sender.rows()]).toEqual([true, 0, []]);
  });

  it('reports no failure when only the receiver’s last word is lost', async () => {
    const { ana, ben, tap, bytes } = await twoPeople();
    tap((message) => (message.t === 'end_ack' ? undefined : withoutLink(message)));
    const sender = await CodeEnd.send(ana, picked({ one: bytes(KIB) }));
    const receiver = await sender.enterAt(ben);
    await receiver.accept();
    await receiver.shows('completed');
    await sender.shows('unconfirmed', 11 * 60_000);
  });
});
