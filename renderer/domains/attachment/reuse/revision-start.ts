import { storedFileOf } from '../../../../shared-kernel/files/attachment-path';
import type { FileStoreApi, Held } from '../../../../shared-kernel/ipc/file-store-contract';
import { blockOf } from '../../../../shared-kernel/pieces/merkle';
import { includes, span, subtract } from '../../../../shared-kernel/pieces/piece-set';
import { pieceCount } from '../../../../shared-kernel/pieces/pieces';
import type { Attachment } from '../../../../shared-kernel/records';
import { jointPiece } from '../../../../shared-kernel/store/revision-seed';
import type { Source } from '../ports';
import { done, fetchBlocks } from './opening-hashes';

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
  const fetchJoint = async (source: Source): Promise<unknown> =>
    includes(held.have, joint) || done(source.fetch(file, [joint, joint + 1], { urgent: false, held: base.size }));
  const blocks = await fetchBlocks(
    { file, held: held.blocks, wanted: span(0, blockOf(joint) + 1) },
    sources,
    fetchJoint,
  );
  return { blocks, have: await api['seed-download']({ file: storedFileOf(file), from: storedFileOf(base) }) };
}
