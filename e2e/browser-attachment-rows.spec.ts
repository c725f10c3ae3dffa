import type { Surroundings } from '../renderer/infrastructure/surroundings';
import { serveBarePage } from '../renderer/infrastructure/browser/testing/bare-page';
import { expect, test } from './support/fixtures';

declare const opening: Promise<Surroundings>;

let site: Awaited<ReturnType<typeof serveBarePage>>;
test.beforeAll(async () => (site = await serveBarePage()));
test.afterAll(() => site.close());

const id = (number: number) => number.toString(16).padStart(32, '0');
const ROOM = id(999);
const preview = { width: 1, height: 1, thumbnail: 'AAAA' };
const row = (number: number, fields = {}) => ({
  ...{ id: id(number), messageId: id(Math.floor(number / 3)), position: number % 3, createdAt: Math.floor(number / 6) },
  ...{ conversationId: ROOM, bucket: number % 2 ? 'image' : 'files', state: number % 4 ? 'offered' : 'wanted' },
  ...{ uploaderPeerId: 'ana', preview, ...fields },
});

test('attachment rows that version 1 left in IndexedDB open, page and change', async ({ launchBrowser }) => {
  const inRoom = Array.from({ length: 20 }, (_, number) => row(number));
  const received = ['c0de'.repeat(16), '0'.repeat(64)].map((uploaderPeerId, index) =>
    row(30 + index, { conversationId: id(0), state: 'complete', uploaderPeerId }),
  );
  const { page } = await launchBrowser({ url: `${site.url}service-worker.js` });
  await page.evaluate(
    (rows) => {
      const request = indexedDB.open('ferry', 1);
      request.onupgradeneeded = () => {
        const database = request.result;
        database.createObjectStore('settings');
        database.createObjectStore('conversations', { keyPath: 'id' });
        database
          .createObjectStore('events', { keyPath: ['conversationId', 'logId', 'seq'] })
          .createIndex('subject', ['conversationId', 'subject']);
        database.createObjectStore('messages', { keyPath: 'id' }).createIndex('order', ['conversationId', 'order']);
        database.createObjectStore('search', { keyPath: ['conversationId', 'id'] });
        const store = database.createObjectStore('attachments', { keyPath: 'id' });
        const indexes = { message: 'messageId', conversation: 'conversationId', root: 'root', state: 'state' };
        for (const [name, key] of Object.entries(indexes)) store.createIndex(name, key);
        for (const one of rows) store.put(one);
      };
      return new Promise((resolve) => (request.onsuccess = () => resolve(request.result.close())));
    },
    [...inRoom, ...received],
  );
  await page.goto(site.url);
  const readAll = (query: object) =>
    page.evaluate(async (query) => {
      const { records } = await opening;
      const found = [];
      for (let rows; rows?.length !== 0; found.push(...rows))
        rows = await records['get-attachment-page']({ ...query, after: found.at(-1), limit: 3 });
      return found;
    }, query);

  expect(await readAll({ of: { conversationId: id(0) }, lean: true })).toMatchObject([
    { uploaderPeerId: null, cameBy: 'code', preview: null },
    { uploaderPeerId: null, cameBy: 'share-link', preview: null },
  ]);
  for (const of of [
    { conversationId: ROOM },
    { conversationId: ROOM, bucket: 'image' },
    { state: 'wanted' },
    { messageId: id(2) },
  ]) {
    const expected = inRoom.filter((one) => Object.entries(of).every(([key, value]) => one[key] === value));
    expect(await readAll({ of })).toEqual(expected);
    expect(await readAll({ of, newestFirst: true })).toEqual(expected.toReversed());
  }
  const changes = [id(1), id(77)].map((id) => ({ id, change: { state: 'paused' as const } }));
  await page.evaluate(async (changes) => (await opening).records['update-attachments']({ changes }), changes);
  expect(await readAll({ of: { state: 'paused' } })).toEqual([row(1, { state: 'paused' })]);
});
