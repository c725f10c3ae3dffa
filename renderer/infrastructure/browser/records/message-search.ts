import type { Records } from '../../../../shared-kernel/ipc/records-contract';
import { keysUnder, type Database, type SearchEntry } from './database';

const BATCH = 1000;

/**
 * The ids of the newest matches. IndexedDB has no substring index, so this reads every entry, a batch to a
 * transaction: memory stays bounded, and arriving messages are stored in between.
 */
export async function searchMessageIds(
  database: Database,
  { terms, conversationId, limit }: Parameters<Records['search-messages']>[0],
): Promise<string[]> {
  let newest: SearchEntry[] = [];
  let range = conversationId ? keysUnder(conversationId) : undefined;
  for (;;) {
    const batch = await database.getAll('search', range, BATCH);
    newest = newest
      .concat(batch.filter(({ text }) => terms.every((term) => text.includes(term))))
      .sort((a, b) => (a.order < b.order ? 1 : -1))
      .slice(0, limit);
    const last = batch[BATCH - 1];
    if (!last) return newest.map(({ id }) => id);
    range = IDBKeyRange.bound([last.conversationId, last.id], conversationId ? [conversationId, []] : [[]], true);
  }
}
