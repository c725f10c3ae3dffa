import { existsSync, readdirSync, readFileSync, readlinkSync, renameSync, rmSync, statSync } from 'node:fs';
import { utimesSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { expect, it } from 'vitest';
import { describeProblem } from '../../shared-kernel/errors/describe';
import { KIB, MIB } from '../../shared-kernel/limits';
import { Card } from '../rig/card';
import { chooseDownloadFolder, downloadTo, emptyFolder, listing, lookAt } from '../rig/download-folder';
import { expectSameBytes, lastMessage, storedFiles } from '../rig/profile-files';
import { World } from '../rig/world';

const PART = expect.stringMatching(/^Ferry-\w+\.part$/);
const OLD = Date.UTC(2019, 4, 6);

async function setUp(...others: string[]) {
  const world = new World();
  const { room, people } = await world.roomOf('Ana', 'Ben', ...others);
  const [ana, ben, cy] = people;
  const out = await chooseDownloadFolder(ben);
  const holds = (path: string, bytes: Uint8Array, folder = out) => readFileSync(join(folder, path)).equals(bytes);
  const picked = (path: string, bytes: Uint8Array, traits = {}) => {
    const folder = path.split('/');
    return { name: folder.pop(), folder, size: bytes.length, blob: new Blob([bytes]), ...traits };
  };
  async function sendFolder(files, shape = {}) {
    await world.finish(
      ana.ferry.chat.send(room, { text: '', files, folder: { name: 'Trip', emptyFolders: [], ...shape } }),
    );
    return lastMessage(ana, room);
  }
  const startAll = (cards: Card[]) => ben.ferry.files.download(cards.map(({ file }) => file));
  const allShow = async (cards: Card[], status) => {
    for (const card of cards) await card.shows(status);
  };
  return { world, room, ana, ben, cy, out, holds, picked, sendFolder, startAll, allShow };
}

it('names a download only when it is whole, across a crash, and replaces nothing', async () => {
  const { world, room, ana, ben, out, holds } = await setUp();
  const bytes = world.random.bytes(6 * MIB);
  await ana.set({ uploadLimit: MIB });
  const message = await ana.send(room, '', { '../a:b?.pdf': bytes });
  let [card] = await Card.of(ben, message);
  card.start();
  await card.reaches(3 * MIB);
  expect([listing(out), storedFiles(ben)]).toEqual([[PART], []]);

  await ben.crash();
  writeFileSync(join(out, '.._a_b_.pdf'), 'mine');
  await ben.start();
  [card] = await Card.of(ben, message);
  await card.shows('complete');
  expect(listing(out)).toEqual(['.._a_b_ (2).pdf', '.._a_b_.pdf']);
  expect([holds('.._a_b_ (2).pdf', bytes), holds('.._a_b_.pdf', Buffer.from('mine'))]).toEqual([true, true]);
  expect(storedFiles(ben)).toEqual([]);
});

it('leaves nothing of a download that is cancelled, or whose message is deleted', async () => {
  const { world, room, ana, ben, out } = await setUp();
  await ana.set({ uploadLimit: MIB });
  const message = await ana.send(room, '', { a: world.random.bytes(4 * MIB) });
  const [card] = await Card.of(ben, message);
  for (const end of [() => ben.ferry.files.cancel([card.file]), () => ana.ferry.chat.deleteForEveryone(message)]) {
    card.start();
    await card.reaches(MIB);
    expect(listing(out)).toEqual([PART]);
    await world.finish(Promise.resolve(end()));
    await world.settle();
    expect(listing(out)).toEqual([]);
  }
});

it('serves it from there, and says when it is edited or moved, or is back', async () => {
  const { world, room, ana, ben, cy, out, holds } = await setUp('Cy');
  const bytes = world.random.bytes(MIB);
  const message = await ana.send(room, '', { 'a.bin': bytes });
  const [[card], [cys]] = [await Card.of(ben, message), await Card.of(cy, message)];
  await card.download();
  await ana.stop();
  const path = join(out, 'a.bin');
  const says = async () => {
    const { problem } = await lookAt([card]);
    await card.shows(problem ? 'lost' : 'complete');
    return problem && describeProblem(problem);
  };

  utimesSync(path, 1, 1);
  expect(await says(), 'a touch is no edit').toBeUndefined();
  renameSync(path, `${path}.away`);
  expect(await says()).toContain('moved or deleted');
  renameSync(`${path}.away`, path);
  expect(await says()).toBeUndefined();

  // An edit that leaves the size and the time as they were.
  const edited = Buffer.from(bytes).fill(7, 600 * KIB, 601 * KIB);
  writeFileSync(path, edited);
  utimesSync(path, 1, 1);
  cys.start();
  await card.shows('lost');
  await cys.shows('not-found');
  expect(await says()).toContain('“a.bin” has been changed');

  await ana.start();
  await card.download();
  expect([holds('a.bin', edited), holds('a (2).bin', bytes)]).toEqual([true, true]);
  await ana.stop();
  const [again] = await Card.of(cy, message);
  cy.ferry.files.cancel([again.file]);
  await again.download();
  await expectSameBytes(again, bytes);
});

it('never removes it: not to save space, not for a deleted message, and not with its room', async () => {
  const { world, room, ana, ben, out } = await setUp();
  const messages = [];
  for (const name of ['a', 'b']) messages.push(await ana.send(room, name, { [name]: world.random.bytes(MIB) }));
  const cards = [...(await Card.of(ben, messages[0])), ...(await Card.of(ben, messages[1]))];
  for (const card of cards) await card.download();
  ben.ferry.storage.keepConversation(room, 'never');
  await world.finish(ben.ferry.storage.setLimit(1));
  await ben.restart();
  const checking = ben.ferry.storage.usage$.subscribe();
  await world.pass(60_000);
  checking.unsubscribe();
  expect((await ben.files(messages[0].id))[0].status).toBe('complete');

  await world.finish(ana.ferry.chat.deleteForEveryone(messages[0]));
  await world.until(async () => (await ben.texts(room)).length === 1);
  await world.finish(ben.ferry.rooms.leave(room));
  await world.finish(ben.ferry.rooms.remove(room));
  await world.settle();
  expect(listing(out).map((name) => [name, statSync(join(out, name)).size])).toEqual([
    ['a', MIB],
    ['b', MIB],
  ]);
});

it('makes a folder appear whole, with its times, modes and links, and puts back a file that it loses', async () => {
  const { world, ana, ben, out, holds, picked, sendFolder, startAll, allShow } = await setUp();
  const [big, text] = [world.random.bytes(3 * MIB), Buffer.from('#!/bin/sh')];
  const files = [picked('docs/old.bin', big, { modifiedAt: OLD }), picked('run.sh', text, { executable: true })];
  files.push(picked('start', text), picked('empty', Buffer.alloc(0)));
  const links = [
    { folder: [], name: 'latest', target: ['docs'] },
    { folder: [], name: 'start', target: ['run.sh'] },
    { folder: [], name: 'out', target: ['..'] },
  ];
  await ana.set({ uploadLimit: MIB });
  const cards = await Card.of(ben, await sendFolder(files, { emptyFolders: [['later']], links }));
  startAll(cards);
  await cards[0].reaches(MIB);
  expect(readdirSync(out)).toEqual([PART]);
  await allShow(cards, 'complete');

  expect(readdirSync(out)).toEqual(['Trip']);
  const at = (path: string) => join(out, 'Trip', path);
  expect([holds('Trip/docs/old.bin', big), statSync(at('docs/old.bin')).mtimeMs]).toEqual([true, OLD]);
  // Windows has no modes, and lets few users make links.
  if (process.platform !== 'win32') {
    expect(readdirSync(at('')).sort()).toEqual(['docs', 'empty', 'later', 'latest', 'run.sh', 'start']);
    expect([readlinkSync(at('latest')), readlinkSync(at('start'))]).toEqual(['docs', 'run.sh']);
    expect(['run.sh', 'docs/old.bin'].map((path) => statSync(at(path)).mode & 0o7100)).toEqual([0o100, 0]);
  }
  expect(await lookAt(cards)).toEqual({ problem: undefined });

  rmSync(at('docs'), { recursive: true });
  await lookAt(cards);
  await cards[0].shows('lost');
  startAll(cards);
  await allShow(cards, 'complete');
  expect([readdirSync(out), holds('Trip/docs/old.bin', big)]).toEqual([['Trip'], true]);
});

it('downloads one file of a folder by itself, and later makes the folder whole without fetching it again', async () => {
  const { world, ana, ben, out, holds, picked, sendFolder, startAll, allShow } = await setUp();
  const contents = [0, 1, 2].map(() => world.random.bytes(300 * KIB));
  const message = await sendFolder(contents.map((bytes, index) => picked(`sub/${index}`, bytes)));
  const cards = await Card.of(ben, message);
  await cards[0].download();
  ben.ferry.files.fetch([cards[1].file]);
  await cards[1].shows('complete');
  expect([listing(out), storedFiles(ben)]).toEqual([['0'], [cards[1].path]]);

  for (const { path } of (await Card.of(ana, message)).slice(0, 2)) rmSync(path);
  startAll(cards);
  await allShow(cards, 'complete');
  expect(listing(out)).toEqual(['0', 'Trip', 'Trip/sub', 'Trip/sub/0', 'Trip/sub/1', 'Trip/sub/2']);
  expect(contents.map((bytes, index) => holds(`Trip/sub/${index}`, bytes))).toEqual([true, true, true]);
  expect(storedFiles(ben)).toEqual([]);
});

it('takes what has arrived along to another place, which only a grant for writing can name', async () => {
  const { world, room, ana, ben, out, holds } = await setUp();
  const bytes = world.random.bytes(8 * MIB);
  await ana.set({ uploadLimit: MIB });
  const [card] = await Card.of(ben, await ana.send(room, '', { a: bytes }));
  const [first, second] = [emptyFolder(world), emptyFolder(world)];
  const forReading = ben.process.profile.grants.issue(first);
  await expect(world.finish(ben.ferry.files.downloadTo([card.file], forReading))).rejects.toFailSaying('have picked');
  await card.shows('failed');

  ben.ferry.files.fetch([card.file]);
  const resumedFrom = [];
  ben.interceptors['open-download'] = async (_, real) => {
    const held = await real();
    resumedFrom.push(held.have[0]?.[1] ?? 0);
    return held;
  };
  await card.reaches(2 * MIB);
  await downloadTo([card], first);
  await card.reaches(5 * MIB);
  expect([storedFiles(ben), listing(first)]).toEqual([[], [PART]]);
  await downloadTo([card], second);
  await card.shows('complete');
  expect([listing(out), listing(first), listing(second), holds('a', bytes, second)]).toEqual([[], [], ['a'], true]);
  expect(resumedFrom.at(-1)).toBeGreaterThanOrEqual(20);
});

it('says when the folder’s disk is not there, and does not make the folder on another', async () => {
  const { world, room, ana, ben } = await setUp();
  const gone = join(world.newFolder(), 'Ferry');
  writeFileSync(join(ben.folder, 'download-folder.json'), JSON.stringify({ v: 1, path: gone, disk: dirname(gone) }));
  const [card] = await Card.of(ben, await ana.send(room, '', { a: world.random.bytes(KIB) }));
  card.start();
  await card.shows('failed');
  expect([card.says, existsSync(gone), storedFiles(ben)]).toEqual([
    expect.stringContaining('Plug its disk in'),
    false,
    [],
  ]);

  await chooseDownloadFolder(ben, gone);
  await card.download();
  expect(listing(gone)).toEqual(['a']);
});

it('gives a second copy bytes of its own, and forwards a download without touching it', async () => {
  const { world, room, ana, ben, out, holds } = await setUp();
  const bytes = world.random.bytes(MIB);
  const cards = await Card.of(ben, await ana.send(room, '', { a: bytes, b: bytes }));
  for (const card of cards) await card.download();
  await world.finish(ben.ferry.storage.forward(cards[0].file, room));
  await world.settle();
  expect(['a', 'b'].map((name) => [holds(name, bytes), statSync(join(out, name)).nlink])).toEqual([
    [true, 1],
    [true, 1],
  ]);
  const [forwarded] = await Card.of(ben, await lastMessage(ben, room));
  rmSync(join(out, 'a'));
  await expectSameBytes(forwarded, bytes);
});

it('keeps automatic downloads and the vault in the profile, and opens them under their real names', async () => {
  const { world, room, ana, ben, out } = await setUp();
  const bytes = world.random.bytes(KIB);
  const opened = async ({ file }: Card) =>
    (await world.finish(ben.process.profile.engine.api['get-file-path']({ file }))).path;
  const [picture] = await Card.of(ben, await ana.send(room, 'a', { 'Día 1.png': bytes }));
  await expectSameBytes(picture, bytes);
  const link = await opened(picture);
  expect([basename(link), readFileSync(link).equals(bytes)]).toEqual(['Día 1.png', true]);

  await world.finish(
    ben.ferry.storage.vault.change({ on: true, passphrase: 'correct horse', remember: false, randomIvs: false }),
  );
  await world.until(() => storedFiles(ben).length === 0);
  expect(existsSync(link), 'no link keeps it in the clear').toBe(false);
  const [report] = await Card.of(ben, await ana.send(room, 'b', { 'report.pdf': world.random.bytes(KIB) }));
  await report.download();
  expect([listing(out), basename(await opened(report))]).toEqual([[], 'report.pdf']);
});

it('gives a folder that began before its message was signed all that the signed one says', async () => {
  const { world, room, ana, ben, out, holds, picked } = await setUp();
  const bytes = world.random.bytes(11 * MIB);
  const hashed = Promise.withResolvers<void>();
  ana.interceptors['seal-file'] = async (input, real) => {
    const digest = await real();
    if (input.relativePath.endsWith('.txt')) await hashed.promise;
    return digest;
  };
  const files = [picked('film.bin', bytes, { modifiedAt: OLD }), picked('notes.txt', Buffer.from('notes'))];
  const draft = { text: '', files, folder: { name: 'Trip', emptyFolders: [['later']] } };
  const sending = ana.ferry.chat.send(room, draft);
  const timeline = ben.ferry.chat.openTimeline(room);
  await world.until(() => timeline.state$.value.messages.length > 0);
  const [{ id }] = timeline.state$.value.messages;
  timeline.close();
  ben.ferry.files.download((await ben.files(id)).map(({ attachment }) => attachment));
  await world.until(async () => (await ben.files(id))[0].received === bytes.length);
  expect(readdirSync(out)).toEqual([PART]);

  hashed.resolve();
  await world.finish(sending);
  await world.until(async () => (await ben.files(id)).every(({ status }) => status === 'complete'));
  expect(listing(out)).toEqual(['Trip', 'Trip/film.bin', 'Trip/later', 'Trip/notes.txt']);
  expect([holds('Trip/film.bin', bytes), statSync(join(out, 'Trip/film.bin')).mtimeMs]).toEqual([true, OLD]);
});

it('takes a file that comes by a share link', async () => {
  const { world, room, ana, ben, out, holds } = await setUp();
  await ana.set({ relays: [{ url: (await world.relay()).url, token: 'one' }], relayAutoBytes: 0 });
  const bytes = world.random.bytes(MIB);
  const [{ file }] = await Card.of(ana, await ana.send(room, '', { 'report.pdf': bytes }));
  await world.finish(ana.ferry.links.create(file, 3600));
  await world.until(() => ana.ferry.links.shared$.value[0]?.link);
  const { links, files } = ben.ferry;
  const linked = await world.finish(links.open(ana.ferry.links.shared$.value[0].link));
  await world.finish(links.download(linked));
  await (await Card.of(ben, { id: links.transferOf(linked) }))[0].shows('complete');
  await world.finish(files.discardMessage(links.transferOf(linked)));
  expect([listing(out), holds('report.pdf', bytes)]).toEqual([['report.pdf'], true]);
});
