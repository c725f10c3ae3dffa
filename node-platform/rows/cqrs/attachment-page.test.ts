import { join } from 'node:path';
import { DataSource } from 'typeorm';
import { expect, it, onTestFinished } from 'vitest';
import { NO_CONVERSATION } from '../../../shared-kernel/files/attachment-path';
import { temporaryFolder } from '../../testing/temporary-folder';
import { openDatabase } from '../database';
import { FirstSchema } from '../migrations/1797724800000-first-schema';
import { attachmentPage } from './attachment-page';
import { openRecords } from './records';

const id = (number: number) => number.toString(16).padStart(32, '0');
const ROOM = id(999);
const row = (number: number, fields = {}) => ({
  ...{ id: id(number), messageId: id(Math.floor(number / 3)), position: number % 3, createdAt: Math.floor(number / 6) },
  ...{ conversationId: ROOM, roomId: ROOM, name: 'a', size: 1, mimeType: '', relativePath: '', root: '', folder: [] },
  ...{ bucket: number % 2 ? 'image' : 'files', state: number % 4 ? 'offered' : 'wanted', uploaderPeerId: 'ana' },
  ...{ preview: { width: 1, height: 1, thumbnail: 'AAAA' }, ...fields },
});

function open(folder = temporaryFolder()) {
  const { records, close } = openRecords(folder);
  onTestFinished(close);
  return records;
}

it.each([
  [{ conversationId: ROOM }],
  [{ conversationId: ROOM, bucket: 'image' }],
  [{ state: 'wanted' }],
  [{ messageId: id(2) }],
])('pages through %o both ways, with every row once', async (of) => {
  const records = open();
  const rows = Array.from({ length: 20 }, (_, number) => row(number));
  await records['save-attachment']({ attachments: rows.toReversed() });
  const expected = rows.filter((one) => Object.entries(of).every(([key, value]) => one[key] === value));
  for (const newestFirst of [false, true]) {
    const found = [];
    for (let page; page?.length !== 0; found.push(...page))
      page = await records['get-attachment-page']({ of, newestFirst, after: found.at(-1), limit: 2 });
    expect(found).toMatchObject(newestFirst ? expected.toReversed() : expected);
  }
});

it('reads each page from an index, with no sorting', async () => {
  const database = await openDatabase(temporaryFolder());
  onTestFinished(() => database.destroy());
  const asked = [];
  database.logger.logQuery = (sql, parameters) => asked.push([sql, parameters]);
  const scopes = [
    { conversationId: ROOM },
    { conversationId: ROOM, bucket: 'image' },
    { state: 'wanted' },
    { messageId: id(1) },
  ];
  for (const of of scopes) await attachmentPage(database.manager, { of, after: row(1), newestFirst: true, limit: 2 });
  expect(asked).toHaveLength(scopes.length);
  for (const [sql, parameters] of asked.splice(0)) {
    const plan = await database.query(`EXPLAIN QUERY PLAN ${sql}`, parameters);
    expect(plan.map(({ detail }) => detail)).toEqual([expect.stringMatching(/^SEARCH row USING INDEX attachments_by/)]);
  }
});

it('changes a row without touching its thumbnail, and does not bring a deleted one back', async () => {
  const records = open();
  await records['save-attachment']({ attachments: [row(1, { keep: 'always' })] });
  const change = { state: 'complete', keep: null };
  await records['update-attachments']({ changes: [1, 2].map((number) => ({ id: id(number), change })) });
  const page = (lean) => records['get-attachment-page']({ of: { conversationId: ROOM }, lean, limit: 9 });
  expect(await page(false)).toMatchObject([row(1, change)]);
  expect(await page(true)).toMatchObject([row(1, { ...change, preview: null })]);
});

it('opens the rows that version 1 stored with made-up uploaders', async () => {
  const folder = temporaryFolder();
  const database = join(folder, 'ferry.sqlite');
  const old = await new DataSource({
    type: 'better-sqlite3',
    database,
    migrations: [FirstSchema],
    migrationsRun: true,
  }).initialize();
  const [code, link] = ['c0de'.repeat(16), '0'.repeat(64)];
  for (const [number, conversationId, uploaderPeerId] of [
    [1, NO_CONVERSATION, code],
    [2, NO_CONVERSATION, link],
    [3, ROOM, code],
  ]) {
    const stored = row(number, { conversationId, uploaderPeerId, folder: '[]', preview: null });
    const names = Object.keys(stored);
    await old.query(`INSERT INTO attachments (${names}) VALUES (${names.map(() => '?')})`, Object.values(stored));
  }
  await old.destroy();
  const records = open(folder);
  await records['save-attachment']({ attachments: [row(4, { uploaderPeerId: null, cameBy: 'code' })] });
  expect(await Promise.all([1, 2, 3, 4].map((number) => records['get-attachment']({ id: id(number) })))).toMatchObject([
    { uploaderPeerId: null, cameBy: 'code' },
    { uploaderPeerId: null, cameBy: 'share-link' },
    { uploaderPeerId: code, cameBy: null },
    { uploaderPeerId: null, cameBy: 'code' },
  ]);
});
