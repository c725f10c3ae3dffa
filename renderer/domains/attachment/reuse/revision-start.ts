import { lastValueFrom, type Observable } from 'rxjs';
import { storedFileOf } from '../../../../shared-kernel/files/attachment-path';
import type { FileStoreApi } from '../../../../shared-kernel/ipc/file-store-contract';
import { blockOf } from '../../../../shared-kernel/pieces/merkle';
import { includes, piecesOf, span, subtract, union, type PieceSet } from '../../../../shared-kernel/pieces/piece-set';
import { pieceCount } from '../../../../shared-kernel/pieces/pieces';
import type { Attachment } from '../../../../shared-kernel/records';
import { jointPiece } from '../../../../shared-kernel/store/revision-seed';
import type { Source } from '../ports';

export interface Held {
  have: PieceSet;
  blocks: PieceSet;
}

const MAX_REVISIONS_BACK = 1000;

/** The latest earlier revision that is here. Only the author's own files in the same conversation count. */
export async function baseOf(
  file: Attachment,
  find: (id: string) => Promise<Attachment | undefined>,
): Promise<Attachment | undefined> {
  let row: Attachment | undefined = file;
  for (let steps = 0; row?.continues && steps < MAX_REVISIONS_BACK; steps++) {
    row = await find(row.continues);
    if (row?.conversationId !== file.conversationId || row.uploaderPeerId !== file.uploaderPeerId) return undefined;
    if (row.state === 'complete') return row;
  }
  return undefined;
}

/**
 * Fills an open download from the revision before it. That takes the new file's hashes, and the piece where the two
 * meet, so these are fetched first, from the first source that gives them. Without them it stays an ordinary download.
 */
export async function startRevision(
  api: FileStoreApi,
  { file, base, held }: { file: Attachment; base: Attachment; held: Held },
  sources: () => readonly Source[],
): Promise<Held> {
  const joint = Math.min(jointPiece(base), pieceCount(file.size) - 1);
  if (joint < 1 || subtract(span(0, joint), held.have).length === 0) return held;
  let { blocks } = held;
  const done = (fetch$: Observable<unknown>): Promise<unknown> => lastValueFrom(fetch$, { defaultValue: undefined });
  const fetchFrom = async (source: Source): Promise<boolean> => {
    for (const block of piecesOf(subtract(span(0, blockOf(joint) + 1), blocks))) {
      await done(source.fetchHashes(file, block));
      blocks = union(blocks, span(block, block + 1));
    }
    if (!includes(held.have, joint))
      await done(source.fetch(file, [joint, joint + 1], { urgent: false, held: base.size }));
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
  return { blocks, have: await api['seed-download']({ file: storedFileOf(file), from: storedFileOf(base) }) };
}
