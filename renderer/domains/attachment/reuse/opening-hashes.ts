import { from, lastValueFrom, mergeMap, type Observable } from 'rxjs';
import { storedFileOf } from '../../../../shared-kernel/files/attachment-path';
import type { FileStoreApi, Held } from '../../../../shared-kernel/ipc/file-store-contract';
import { blocksOf } from '../../../../shared-kernel/pieces/merkle';
import { piecesOf, span, subtract, union, type PieceSet } from '../../../../shared-kernel/pieces/piece-set';
import type { Attachment } from '../../../../shared-kernel/records';
import type { Source } from '../ports';

const BLOCKS_AT_ONCE = 4;

export function done(fetch$: Observable<unknown>): Promise<unknown> {
  return lastValueFrom(fetch$, { defaultValue: undefined });
}

/**
 * Fetches what a download needs before it can tell how much it has: these blocks of hashes, and whatever `then` does.
 * It tries one source after another, the uploader's first. Gives the blocks that are then held, which may not be all.
 */
export async function fetchBlocks(
  { file, held, wanted }: { file: Attachment; held: PieceSet; wanted: PieceSet },
  sources: () => readonly Source[],
  then?: (source: Source) => Promise<unknown>,
): Promise<PieceSet> {
  let blocks = held;
  const fetchFrom = async (source: Source): Promise<boolean> => {
    const fetchOne = async (block: number): Promise<void> => {
      await done(source.fetchHashes(file, block));
      blocks = union(blocks, span(block, block + 1));
    };
    await done(from(piecesOf(subtract(wanted, blocks))).pipe(mergeMap(fetchOne, BLOCKS_AT_ONCE)));
    await then?.(source);
    return true;
  };
  // Asked for afresh each time: a pipe closes when a better one opens.
  const tried = new Set<string>();
  const next = (): Source | undefined => {
    const untried = sources().filter(({ id }) => !tried.has(id));
    return untried.find(({ holder }) => holder === file.uploaderPeerId) ?? untried[0];
  };
  for (let source = next(); source; source = next()) {
    tried.add(source.id);
    if (await fetchFrom(source).catch(() => false)) break;
  }
  return blocks;
}

/** Has the store check the pieces that came before the root did, so that those which pass are not asked for again. */
export async function proveEarlyPieces(
  api: FileStoreApi,
  file: Attachment,
  held: Held,
  sources: () => readonly Source[],
): Promise<Held> {
  if (!held.unproven) return held;
  const blocks = await fetchBlocks({ file, held: held.blocks, wanted: blocksOf(held.unproven) }, sources);
  return { blocks, have: await api['get-file-pieces']({ file: storedFileOf(file) }) };
}
