import { storedFileOf, type StoredFile } from '../../../../shared-kernel/files/attachment-path';
import { FerryError } from '../../../../shared-kernel/errors/ferry-error';
import type { RelayStore } from '../../../../shared-kernel/ipc/relay-store-contract';
import { PIECE_BYTES } from '../../../../shared-kernel/limits';
import { blockCount } from '../../../../shared-kernel/pieces/merkle';
import type { Trees } from '../../../../shared-kernel/relay/stored-copy';
import { partsOf, writeTree } from '../../../../shared-kernel/relay/tree-writer';
import type { KeyedFile, Pace } from './engine-contract';
import type { Replicator } from './replicator';

const READ_BYTES = 4 * PIECE_BYTES;

interface Reading {
  store: RelayStore;
  pace: Pace;
}

async function* pieces({ store, pace }: Reading, file: StoredFile): AsyncGenerator<Uint8Array> {
  const read = (offset: number): Promise<Uint8Array> | undefined =>
    offset < file.size
      ? pace(Math.min(READ_BYTES, file.size - offset)).then(() =>
          store['read-file-chunk']({ file, offset, length: READ_BYTES }),
        )
      : undefined;
  for (let offset = 0, next = read(0); next;) {
    const bytes = await next;
    // The next read runs while these are sealed. If it fails, that is met above, or no longer matters.
    next = read((offset += READ_BYTES));
    next?.catch(() => undefined);
    yield* partsOf(bytes, PIECE_BYTES);
  }
}

async function* hashBlocks(store: RelayStore, file: StoredFile): AsyncGenerator<Uint8Array> {
  for (let block = 0; block < blockCount(file); block++) yield store['read-hashes']({ file, block });
}

/** One leaf for each piece, so that a range of pieces is a range of leaves. */
export async function storeFile(from: Reading, { put }: Replicator, keyed: KeyedFile): Promise<Trees> {
  const [file, { key }] = [storedFileOf(keyed), keyed];
  const data = await writeTree(put, key, 'data', pieces(from, file));
  return { key, data, hashes: await writeTree(put, key, 'hashes', hashBlocks(from.store, file)) };
}

/** Drops the relays that can't take this much, before anything is read. */
export function checkRoom(replicator: Replicator, size: number, use: 'message' | 'link'): Promise<void> {
  return replicator.each(async (client, token) => {
    const { quota, maxLinkBytes } = await client.call('v1_account', token);
    const { host } = client;
    if (use === 'link' && size > maxLinkBytes)
      throw new FerryError('too-large.for-link', { host, limit: maxLinkBytes });
    if (size > quota) throw new FerryError('over-quota.upload', { host, quota });
  });
}
