import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import Sqlite from 'better-sqlite3';
import { expect, it, onTestFinished, vi } from 'vitest';
import { temporaryFolder } from '../testing/temporary-folder';
import { openRecords } from './cqrs/records';

const id = (number: number) => number.toString(16).padStart(32, 'a');
const [SECRET, OTHER] = [id(0xdead), id(0xbeef)];
const MARKER = 'markerqzx';

function open(folder = temporaryFolder()) {
  const { records, close } = openRecords(folder);
  onTestFinished(() => close().catch(() => undefined));
  const holding = (text: string) =>
    readdirSync(folder).filter((name) => readFileSync(join(folder, name)).includes(text));
  return { folder, records, close, holding };
}

function say(records, conversationId: string, first: number, count: number, text: string) {
  const messages = Array.from({ length: count }, (_, index) => ({
    message: { id: id(first + index), conversationId, order: `${first + index}`, text, files: [] },
    searchText: text,
  }));
  return records['commit-events']({ conversation: { id: conversationId }, events: [], messages, attachments: [] });
}

it('leaves no trace of a deleted conversation, and runs none of the work on the calling thread', async () => {
  const { records, holding } = open();
  for (let round = 0; round < 5; round++) {
    await say(records, SECRET, round * 100, 40, `${MARKER} ${round}`);
    await say(records, OTHER, round * 100 + 50, 40, `harbour ${round}`);
  }
  expect(holding(MARKER)).not.toEqual([]);
  const statement = Object.getPrototypeOf(new Sqlite(':memory:').prepare('SELECT 1'));
  const onThisThread = [vi.spyOn(statement, 'run'), vi.spyOn(statement, 'all')];
  onTestFinished(() => void vi.restoreAllMocks());
  await records['delete-conversation']({ conversationId: SECRET });
  expect(onThisThread.flatMap(({ mock }) => mock.contexts.map(({ source }) => source))).toEqual([]);
  // The search index holds text as runs of three characters.
  expect([MARKER, 'qzx', SECRET].flatMap(holding)).toEqual([]);
  expect(await records['search-messages']({ terms: ['harbour'], limit: 1000 })).toHaveLength(200);
});

it('keeps calls in order while it works in the background', async () => {
  const { records } = open();
  await say(records, SECRET, 0, 1, 'before');
  await Promise.all([records['delete-conversation']({ conversationId: SECRET }), say(records, SECRET, 1, 1, 'after')]);
  expect(await records['get-messages']({ conversationId: SECRET, limit: 9 })).toMatchObject([{ text: 'after' }]);
});

it('finishes at the next start a scrub that was cut short', async () => {
  const first = open();
  await say(first.records, SECRET, 0, 50, MARKER);
  await first.close();
  const crashed = new Sqlite(join(first.folder, 'ferry.sqlite'));
  crashed.exec(`PRAGMA secure_delete = OFF; DELETE FROM message_search; DELETE FROM messages;
    INSERT INTO settings VALUES ('scrub-owed', '')`);
  crashed.close();
  expect(first.holding(MARKER)).not.toEqual([]);
  const { records, holding } = open(first.folder);
  expect(await records['get-setting']({ key: 'scrub-owed' })).toBeUndefined();
  expect(holding(MARKER)).toEqual([]);
});

it('lets other work run while it stores a long history', async () => {
  const { records } = open();
  await records['get-conversations']();
  let [turns, done] = [0, false];
  const turn = () => done || setImmediate(() => (turns++, turn()));
  turn();
  await say(records, OTHER, 0, 500, 'harbour');
  done = true;
  expect(turns).toBeGreaterThanOrEqual(4);
});
