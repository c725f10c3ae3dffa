import { conversationFolder } from '../../../shared-kernel/files/attachment-path';
import type { FileStoreApi } from '../../../shared-kernel/ipc/file-store-contract';
import type { Attachment } from '../../../shared-kernel/records';
import { SENT_BY_CODE } from '../attachment/attachment-row';
import type { Log } from '../runtime/log';
import type { Role } from './ending';
import type { Ticket } from './journal';
import { ReceivedFiles, type ReceivedFilesOptions } from './receive/received-files';
import { SentFiles, type SentFilesOptions } from './send/sent-files';

type Options = ReceivedFilesOptions & SentFilesOptions & { store: FileStoreApi; log: Log };

/** Gives `goOn` each transfer in the journal that has its ticket and all of its rows, and tidies up after the others. */
export async function takeUpEarlier(
  options: Options,
  goOn: (transfer: { id: string; role: Role }, ticket: Ticket, rows: readonly Attachment[]) => void,
): Promise<void> {
  const { journal, files, store, log } = options;
  const report = (error: unknown): void => log('Could not tidy old transfers', error);
  const senders = { open: 0, ended: 0 };
  for (const [id, { role, ticket, paths }] of await journal.load()) {
    const rows = await files.catalog.all({ messageId: id });
    const isOpen = ticket?.fileCount === rows.length;
    if (role === 'sender') senders[isOpen ? 'open' : 'ended']++;
    if (isOpen) goOn({ id, role }, ticket, rows);
    else if (role === 'sender') await new SentFiles(id, { rows }, options).discard().catch(report);
    else await new ReceivedFiles(id, options).tidy(paths).catch(report);
  }
  // A crash while files were being read leaves copies that have no rows.
  if (senders.ended > 0 && senders.open === 0) {
    await store['delete-conversation-files']({ folder: conversationFolder(SENT_BY_CODE) }).catch(report);
  }
}
