import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { openRecords } from './cqrs/records';
import { openDatabase } from './database';

async function profile(use) {
  const folder = mkdtempSync(join(tmpdir(), 'ferry-database-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const database = await openDatabase(folder);
  await use?.(database);
  await database.destroy();
  return { folder, file: join(folder, 'ferry.sqlite') };
}

async function expectRefusal({ folder, file }, message) {
  const before = readFileSync(file);
  const { records, close } = openRecords(folder);
  await expect(records['save-setting']({ key: 'identity', value: 'new' })).rejects.toFailSaying(message);
  await close();
  expect(readFileSync(file).equals(before)).toBe(true);
}

it('has migrations that make exactly what the entities describe', () =>
  profile(async (database) => expect((await database.driver.createSchemaBuilder().log()).upQueries).toEqual([])));

it('leaves the database of a newer version alone, and says so', async () => {
  const newer = await profile((database) =>
    database.query(`INSERT INTO migrations (timestamp, name) VALUES (1e13, 'Later9999999999999')`),
  );
  await expectRefusal(newer, /newer version of Ferry/);
});

it.each([
  ['its header is overwritten', (bytes) => bytes.fill(0x55, 0, 100)],
  ['its pages are overwritten', (bytes) => bytes.fill(0x55, 4096)],
  ['it is cut short', (bytes) => bytes.subarray(0, 6000)],
])('leaves the database alone when %s, and says so', async (_case, damage) => {
  const damaged = await profile();
  writeFileSync(damaged.file, damage(readFileSync(damaged.file)));
  await expectRefusal(damaged, /is damaged/);
});
