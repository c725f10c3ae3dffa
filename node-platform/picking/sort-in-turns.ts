import { setImmediate as nextTurn } from 'node:timers/promises';

const ITEMS_PER_TURN = 4000;

/** As `toSorted`, but it lets the thread do other work: sorting 100,000 names would hold it for a second. */
export async function sortInTurns<Item>(
  items: readonly Item[],
  compare: (a: Item, b: Item) => number,
): Promise<Item[]> {
  if (items.length <= ITEMS_PER_TURN) return items.toSorted(compare);
  const half = items.length >> 1;
  const left = await sortInTurns(items.slice(0, half), compare);
  const right = await sortInTurns(items.slice(half), compare);
  const merged: Item[] = [];
  for (let l = 0, r = 0; merged.length < items.length;) {
    if (merged.length % ITEMS_PER_TURN === 0) await nextTurn();
    const takesLeft = r === right.length || (l < left.length && compare(left[l] as Item, right[r] as Item) <= 0);
    merged.push((takesLeft ? left[l++] : right[r++]) as Item);
  }
  return merged;
}
