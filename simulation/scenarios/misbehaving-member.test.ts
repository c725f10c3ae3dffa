import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { fileIdOf, messageIdOf } from '../../shared-kernel/ids';
import { KIB, PIECE_BYTES } from '../../shared-kernel/limits';
import { encodeChunk } from '../../shared-kernel/wire/chunk-frame';
import { Card } from '../rig/card';
import { expectSameBytes, lastMessage, storedFiles } from '../rig/profile-files';
import { Rogue } from '../rig/rogue';
import { World } from '../rig/world';

/** The bytes of every file that the rogue announces. */
const SEVENS = new Uint8Array(PIECE_BYTES).fill(7);
const ROOT = createHash('sha256').update(SEVENS).digest('hex');

/** Ana has sent a file in each of two rooms, and the rogue is in one of them. */
async function withRogue() {
  const world = new World();
  const ana = await world.peer('Ana');
  async function fileInNewRoom(name: string) {
    const message = await ana.send(await world.room(ana), name, { [name]: world.random.bytes(10 * KIB) });
    return (await Card.of(ana, message))[0].file;
  }
  const [hidden, shared] = [await fileInNewRoom('private.bin'), await fileInNewRoom('public.bin')];
  const room = shared.conversationId;
  const rogue = await Rogue.join(ana, room);
  const { connection } = rogue.links[0].trunk;

  /** The first event of the rogue's log, validly signed unless `head` says otherwise. */
  function first(text: string, files = [], head = {}) {
    const nonce = world.random.hex(16);
    const messageId = messageIdOf(room, rogue.id, nonce);
    const announces = files.map((file, index) => ({
      ...{ type: 'file-announce', messageId, fileId: fileIdOf(messageId, index), root: ROOT },
      ...{ size: PIECE_BYTES, mimeType: 'application/octet-stream', ...file },
    }));
    return rogue.sign('message', { text, sentAt: world.time.now, files: announces }, { seq: 1, nonce, ...head });
  }
  const heard = (type: string) => rogue.heard.map(({ message }) => message).filter((one) => one.type === type);
  return { world, ana, room, hidden, shared, rogue, connection, first, heard };
}

it('refuses forged and malformed events, and still hears an honest one', async () => {
  const { world, ana, room, hidden, shared, rogue, connection, first } = await withRogue();
  const ownFiles = storedFiles(ana);
  const good = first('altered');
  const elsewhere = first('other room', [], { conversationId: hidden.conversationId });
  const refused = [
    { ...good, content: good.content.replace('altered', 'changed') },
    { ...good, content: undefined },
    first('forged author', [], { author: { id: ana.id, sign: rogue.identity.sign.bind(rogue.identity) } }),
    first('gap', [], { seq: 5 }),
    elsewhere,
    ...['conversationId', 'log', 'nonce'].map((field) => first('path', [], { [field]: '../../x' })),
    first('path', [], { author: { id: '../../x', sign: rogue.identity.sign.bind(rogue.identity) } }),
    ...['fileId', 'messageId', 'root'].map((field) => first('path', [{ name: 'a', [field]: '../../x' }])),
    first("another's id", [{ name: 'a', fileId: shared.id, messageId: shared.messageId }]),
    first('a petabyte', [{ name: 'a', size: 2 ** 50 }]),
    first('deep', [{ name: 'a', folder: Array(100_000).fill('a') }]),
  ];
  for (const event of refused) rogue.push([event]);
  rogue.push([elsewhere], ana, { conversationId: hidden.conversationId });
  for (const text of ['', '.', '.{', '.null', `.${'['.repeat(50_000)}`, '.{"type":"from-the-future"}'])
    connection.sendText(text);
  for (const type of ['file-request', 'file-cancel', 'file-have', 'file-not-found'])
    rogue.send({ type, requestId: 1, fileId: '../../ferry.sqlite', want: { pieces: [0, 1] }, held: 0, have: [] });
  for (let id = 0; id < 8; id++) await connection.sendChunk(encodeChunk(id, 0, SEVENS.subarray(0, 64 * KIB)));
  rogue.push([first('honest at last')]);
  await world.pass(10_000);

  const all = [...(await ana.messages(hidden.conversationId)), ...(await ana.messages(room))];
  expect(all.map(({ text }) => text)).toEqual(['private.bin', 'public.bin', 'honest at last']);
  expect(storedFiles(ana)).toEqual(ownFiles);
});

it('answers for another room’s file as it does for an unknown one', async () => {
  const { world, hidden, shared, rogue, heard } = await withRogue();
  async function ask(fileId: string, requestId: number, pieces = [0, 1]) {
    rogue.send({ type: 'file-request', requestId, fileId, want: { pieces }, held: 0 });
    await world.pass(1000);
    return heard('file-not-found').findLast((answer) => answer.fileId === fileId);
  }
  for (const fileId of [hidden.id, 'f'.repeat(32)])
    expect(await ask(fileId, 5)).toEqual({ type: 'file-not-found', requestId: 5, fileId, have: [] });
  expect(await ask(shared.id, 6, [0, 2 ** 40])).toMatchObject({ requestId: 6 });
  expect(world.wire.traffic.chunkBytes).toBe(0);
  expect(JSON.stringify(rogue.heard)).not.toContain(hidden.conversationId);

  await ask(shared.id, 7);
  expect(world.wire.traffic.chunkBytes).toBeGreaterThanOrEqual(shared.size);
});

it('keeps nothing of wrong bytes, a wrong order or an overrun, and is not held by pings with no data', async () => {
  const { world, ana, room, rogue, connection, first, heard } = await withRogue();
  rogue.push([first('a file', [{ name: 'sevens.bin' }])]);
  await world.pass(1000);
  const [card] = await Card.of(ana, await lastMessage(ana, room));
  function downloadAnsweredWith(...chunks: { at: number; kib: number; fill?: number }[]) {
    rogue.onMessage = (_link, { type, requestId }) => {
      if (type !== 'file-request') return;
      for (const { at, kib, fill = 7 } of chunks)
        void connection.sendChunk(encodeChunk(requestId, at * KIB, new Uint8Array(kib * KIB).fill(fill)));
    };
    card.start();
  }
  const [start, end] = [0, 128].map((at) => ({ at, kib: 128 }));
  const faults = {
    'wrong bytes': [start, { ...end, fill: 8 }],
    'wrong order': [end, start],
    overrun: [start, { ...end, kib: 129 }],
  };
  for (const [index, [fault, chunks]] of Object.entries(faults).entries()) {
    downloadAnsweredWith(...chunks);
    await world.pass(60_000);
    expect(card.view.status, fault).toBe('failed');
    expect(readFileSync(`${card.path}.part`), fault).toHaveLength(0);
    expect(heard('file-request'), `${fault}: the member is not asked again`).toHaveLength(index + 1);
  }

  downloadAnsweredWith();
  await card.shows('receiving');
  await card.shows('not-found');
  expect(connection.closed).toBe(false);

  downloadAnsweredWith(start, end);
  await expectSameBytes(card, SEVENS);
});
