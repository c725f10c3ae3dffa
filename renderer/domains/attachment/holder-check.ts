import { filter, firstValueFrom, map, merge, take, takeUntil, timer } from 'rxjs';
import { storedFileOf } from '../../../shared-kernel/files/attachment-path';
import type { PeerId } from '../../../shared-kernel/ids';
import type { FileStoreApi } from '../../../shared-kernel/ipc/file-store-contract';
import type { PeerMessageOf } from '../../../shared-kernel/wire/peer-messages';
import { NO_PIECES, subtract } from '../../../shared-kernel/pieces/piece-set';
import { allPieces } from '../../../shared-kernel/pieces/pieces';
import type { Attachment } from '../../../shared-kernel/records';
import type { PeerLink } from '../network/peer-link';
import type { Timers } from '../runtime/timers';

const ANSWER_WAIT_MS = 3000;
const MAX_OPEN_QUERIES_PER_PEER = 16;

/**
 * Whether someone among `links` has all of the file just now. Two receivers could each free their copy on the
 * strength of the other's, so besides the sender, who never evicts it, only those with a lower id count.
 */
export function isHeldElsewhere(
  file: Attachment,
  links: readonly PeerLink[],
  me: PeerId,
  timers: Timers,
): Promise<boolean> {
  const asked = links.filter(({ peerId }) => peerId === file.uploaderPeerId || peerId < me);
  const answers = asked.map((link) =>
    link.messages$.pipe(
      filter(
        (message): message is PeerMessageOf<'file-have'> => message.type === 'file-have' && message.fileId === file.id,
      ),
      take(1),
      map(({ have }) => subtract(allPieces(file.size), have).length === 0),
    ),
  );
  const held = firstValueFrom(merge(...answers).pipe(filter(Boolean), takeUntil(timer(ANSWER_WAIT_MS, timers))), {
    defaultValue: false,
  });
  for (const link of asked) link.send({ type: 'file-query', fileId: file.id });
  return held;
}

/** `servable` gives the row only if this peer may have the file. Any other gets the answer that an unknown one does. */
export function answerQueries(
  link: PeerLink,
  api: FileStoreApi,
  servable: (id: string) => Promise<Attachment | undefined>,
): void {
  let open = 0;
  const answer = async (fileId: string): Promise<void> => {
    const file = await servable(fileId);
    // The asker will delete its copy on our word, so the ends are really read and checked.
    const read = (row: Attachment, offset: number): Promise<unknown> =>
      api['read-file-chunk']({ file: storedFileOf(row), offset: Math.max(0, offset), length: 1 });
    const isWhole =
      file?.state === 'complete' && (await Promise.all([read(file, 0), read(file, file.size - 1)]).catch(() => false));
    link.send({ type: 'file-have', fileId, have: isWhole ? allPieces(file.size) : NO_PIECES });
  };
  link.messages$.subscribe((message) => {
    if (message.type !== 'file-query' || open >= MAX_OPEN_QUERIES_PER_PEER) return;
    open++;
    // With no answer, the asker keeps its copy.
    void Promise.allSettled([answer(message.fileId)]).then(() => open--);
  });
}
