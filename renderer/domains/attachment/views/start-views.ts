import type { Observable } from 'rxjs';
import { problem } from '../../../../shared-kernel/errors/ferry-error';
import type { Problem } from '../../../../shared-kernel/errors/problem';
import { hasRoot } from '../../../../shared-kernel/files/attachment-path';
import type { Records } from '../../../../shared-kernel/ipc/records-contract';
import type { Attachment, Conversation } from '../../../../shared-kernel/records';
import type { Catalog } from '../catalog';
import type { DownloadControl } from '../download/download-control';
import type { Downloads } from '../download/downloads';
import type { Progress } from '../file-view';
import type { RetryOptions } from '../retries';
import type { Uploads } from '../upload/uploads';
import { FileLists } from './file-lists';
import { FileViews } from './file-views';
import { TransferList } from './transfer-list';

export interface ViewsOptions extends RetryOptions {
  records: Records;
  catalog: Catalog;
  downloads: Downloads;
  control: DownloadControl;
  uploads: Uploads;
  isLocked: () => boolean;
  /** Whether the author of an early message is online, and still means to send it. */
  isOnOffer: (messageId: string) => boolean;
  findConversation: (id: string) => Conversation | undefined;
  conversationsChanged$: Observable<unknown>;
  discarded$: Observable<readonly Attachment[]>;
}

/** Builds what the interface sees of files, and keeps it in step with the downloads and uploads. */
export function startViews(options: ViewsOptions): { views: FileViews; lists: FileLists; transfers: TransferList } {
  const { downloads, control, uploads, isLocked, findConversation } = options;
  const hasLeft = (conversationId: string): boolean => findConversation(conversationId)?.left === true;
  const obstacleTo = ({ state, conversationId }: Attachment): Problem | undefined => {
    if (state !== 'wanted') return undefined;
    if (isLocked()) return problem('waiting.vault-locked');
    return hasLeft(conversationId) ? problem('waiting.room-left') : undefined;
  };
  const beforeTheRoot = (file: Attachment, download: Omit<Progress, 'uploads'>): Omit<Progress, 'uploads'> => {
    if (hasRoot(file) || download.status !== 'not-found') return download;
    return options.isOnOffer(file.messageId)
      ? { ...download, status: 'queued', problem: problem('waiting.sender-preparing') }
      : { ...download, problem: problem('waiting.sender-left') };
  };
  const progress = (file: Attachment): Progress => {
    const download = beforeTheRoot(file, downloads.progress(file));
    return { ...download, problem: obstacleTo(file) ?? download.problem, uploads: uploads.meters.of(file.id) };
  };
  const views = new FileViews({ ...options, progress });
  const lists = new FileLists({ ...options, views, checkPresence: (file) => control.checkPresence(file) });
  const transfers = new TransferList({ ...options, views });

  // A transfer by code has one row of its own among the transfers, for all its files.
  const moved = (file: Attachment): void => (file.cameBy === 'code' ? views.redraw(file) : transfers.moved(file));

  /** Rooms in which a waiting file may be shown as waiting for the person to rejoin. */
  const left = new Set<string>();
  downloads.changed$.subscribe((file) => {
    if (hasLeft(file.conversationId)) left.add(file.conversationId);
    moved(file);
  });
  options.conversationsChanged$.subscribe(() => {
    for (const id of downloads.conversationIds()) {
      if (hasLeft(id) === left.has(id)) continue;
      if (!left.delete(id)) left.add(id);
      for (const file of downloads.filesWithin((other) => other === id)) views.redraw(file);
    }
  });
  uploads.meters.changed$.subscribe(moved);
  options.discarded$.subscribe((files) => transfers.remove(files));
  return { views, lists, transfers };
}
