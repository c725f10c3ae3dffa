import { INVENTORY_BATCH } from '../../../shared-kernel/ipc/inventory-contract';

/** Makes as many calls as it takes to keep each one small, one after another. */
export async function inBatches<Key, Found>(
  keys: Iterable<Key>,
  call: (batch: Key[]) => Promise<Found[]>,
): Promise<Found[]> {
  const all = [...new Set(keys)];
  const found: Found[][] = [];
  for (let at = 0; at < all.length; at += INVENTORY_BATCH) found.push(await call(all.slice(at, at + INVENTORY_BATCH)));
  return found.flat();
}
