import type { IDBPTransaction, StoreNames } from 'idb';
import { explainQuota } from '../storage-errors';
import type { Database, Schema } from './database';

export type Stores = StoreNames<Schema>[];

export async function write(
  database: Database,
  stores: Stores,
  durability: IDBTransactionDurability,
  change: (transaction: IDBPTransaction<Schema, Stores, 'readwrite'>) => Promise<unknown>,
): Promise<void> {
  const transaction = database.transaction(stores, 'readwrite', { durability });
  try {
    await Promise.all([change(transaction), transaction.done]);
  } catch (error) {
    // Requests of an aborted transaction say only that it was aborted; the transaction knows why.
    throw explainQuota(transaction.error ?? error);
  }
}
