import { setImmediate as nextTurn } from 'node:timers/promises';

/** Small enough that no statement nears SQLite's limit on parameters. */
const BATCH = 100;

/** SQLite answers without ever waiting, so without a pause between batches nothing else on this thread would run. */
export async function eachBatch<Item, Result>(
  items: readonly Item[],
  work: (batch: Item[]) => Promise<Result>,
): Promise<Result[]> {
  const results: Result[] = [];
  for (let at = 0; at < items.length; at += BATCH) {
    if (at > 0) await nextTurn();
    results.push(await work(items.slice(at, at + BATCH)));
  }
  return results;
}
