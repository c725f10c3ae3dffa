import * as z from 'zod';
import { storedFileSchema } from '../files/attachment-path';
import { fileStoreContract, MAX_IPC_BYTES } from './file-store-contract';
import { takes, type Api } from './rpc';

/**
 * The page posts this on its port to the store, with two new ports. The store answers `loanContract` on the first, which
 * the page keeps, and `relayStoreContract` on the second, which goes to the relay's worker.
 */
export const RELAY_PORTS = 'ferry:relay-ports';

/**
 * All that the relay's worker, which parses strangers' bytes, may ask of the store. It can write only what matches the
 * root of a download that the page has opened, and read only the files that the page has lent it.
 */
export const relayStoreContract = {
  'write-hashes': fileStoreContract['write-hashes'],
  'write-piece': fileStoreContract['write-piece'],
  'read-hashes': fileStoreContract['read-hashes'],
  'read-file-chunk': takes(
    z.object({ file: storedFileSchema, offset: z.int().nonnegative(), length: z.int().min(0).max(MAX_IPC_BYTES) }),
  ).returns<Uint8Array>(),
};
export type RelayStore = Api<typeof relayStoreContract>;

export const loanContract = {
  'lend-files': takes(z.object({ task: z.string(), files: z.array(storedFileSchema) })).returns(),
  'end-loan': takes(z.object({ task: z.string() })).returns(),
};
