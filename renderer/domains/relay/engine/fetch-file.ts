import { concatBytes } from '@noble/hashes/utils.js';
import type { StoredFile } from '../../../../shared-kernel/files/attachment-path';
import type { RelayStore } from '../../../../shared-kernel/ipc/relay-store-contract';
import { PIECE_BYTES } from '../../../../shared-kernel/limits';
import { blockLength } from '../../../../shared-kernel/pieces/merkle';
import { NO_PIECES, span, union, type PieceSet } from '../../../../shared-kernel/pieces/piece-set';
import { pieceLength } from '../../../../shared-kernel/pieces/pieces';
import type { StoredCopy } from '../../../../shared-kernel/relay/stored-copy';
import type { Download, TreeReader } from '../../../../shared-kernel/relay/tree-reader';
import type { Clock } from '../../../../shared-kernel/scheduling/clock';
import type { SparePieces } from './spare-pieces';

const WRITES_IN_FLIGHT = 8;
/** Each report costs the interface's thread a step of the download. */
const REPORT_MS = 100;

export interface Fetch {
  store: RelayStore;
  clock: Clock;
  reader: TreeReader;
  spares: SparePieces;
  download: Download;
  file: StoredFile;
  copy: StoredCopy;
}

export async function joined(parts: AsyncIterable<Uint8Array>): Promise<Uint8Array> {
  const all = [];
  for await (const part of parts) all.push(part);
  return concatBytes(...all);
}

export async function fetchHashes({ store, reader, download, file, copy }: Fetch, block: number): Promise<void> {
  let start = 0;
  for (let earlier = 0; earlier < block; earlier++) start += blockLength(file, earlier);
  const bytes = await joined(reader.read(download, copy.key, copy.hashes, start, start + blockLength(file, block)));
  await store['write-hashes']({ file, block, bytes });
}

/** The store checks each piece against the signed root. Leaves may be of any size, though ours are one piece each. */
export async function fetchPieces(
  { store, reader, spares, download, file, copy, clock }: Fetch,
  [first, end]: readonly [number, number],
  onStored: (pieces: PieceSet) => void,
): Promise<void> {
  const writes: Promise<void>[] = [];
  let held: Uint8Array = new Uint8Array();
  let next = first;
  let unreported = NO_PIECES;
  let reportedAt = clock.elapsed();
  const report = (): void => {
    if (unreported.length > 0) onStored(unreported);
    [unreported, reportedAt] = [NO_PIECES, clock.elapsed()];
  };
  const stored = (piece: number): void => {
    unreported = union(unreported, span(piece, piece + 1));
    if (clock.elapsed() - reportedAt >= REPORT_MS) report();
  };
  const parts = reader.read(download, copy.key, copy.data, first * PIECE_BYTES, Math.min(file.size, end * PIECE_BYTES));
  try {
    for await (const part of parts) {
      held = held.length === 0 ? part : concatBytes(held, part);
      while (next < end && held.length >= pieceLength(file.size, next)) {
        const piece = next++;
        const bytes = held.subarray(0, pieceLength(file.size, piece));
        held = held.subarray(bytes.length);
        const write = store['write-piece']({ file, piece, bytes }).then(() => {
          spares.giveBack(bytes);
          stored(piece);
        });
        // Its failure is met in its turn.
        write.catch(() => undefined);
        if (writes.push(write) > WRITES_IN_FLIGHT) await writes.shift();
      }
    }
  } finally {
    await Promise.all(writes).finally(report);
  }
}
