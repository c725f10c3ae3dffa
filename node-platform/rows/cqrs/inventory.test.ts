import { expect, it, onTestFinished } from 'vitest';
import { temporaryFolder } from '../../testing/temporary-folder';
import { openDatabase } from '../database';
import { inventory } from './inventory';

const ID = 'a'.repeat(32);
const after = { usedAt: 5, id: ID };

it('reads every page from an index, with no scan and no sorting', async () => {
  const database = await openDatabase(temporaryFolder());
  onTestFinished(() => database.destroy());
  const asked = [];
  database.logger.logQuery = (sql, parameters) => asked.push([sql, parameters]);
  const rows = inventory(database);
  for (const among of ['all', 'never-kept', { conversationId: ID }] as const)
    await rows['get-attachments-by-use']({ among, after, limit: 9 });
  await rows['get-revisions']({ id: ID });
  await rows['get-inventory-families']({ families: ['1', '2'] });
  await rows['get-inventory-page']({ folder: `server/${ID}`, after: '', limit: 9 });
  await rows['get-unclaimed-entries']({ after: '', limit: 9 });
  const plans = [];
  for (const [sql, parameters] of asked.splice(0))
    plans.push(...(await database.query(`EXPLAIN QUERY PLAN ${sql}`, parameters)));
  expect(
    plans.map(({ detail }) => /^SEARCH \w+ USING (?:INDEX )?(PRIMARY KEY|\w+)/.exec(detail)?.[1] ?? detail),
  ).toEqual([
    ...['attachments_by_use', 'attachments_by_keep', 'attachments_by_use_in_conversation', 'attachments_by_continues'],
    ...['inventory_by_family', 'PRIMARY KEY', 'inventory_unclaimed'],
  ]);
});
