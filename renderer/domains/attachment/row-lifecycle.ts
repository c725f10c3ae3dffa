import type { Subject } from 'rxjs';
import { conversationFolder } from '../../../shared-kernel/files/attachment-path';
import type { FileStoreApi } from '../../../shared-kernel/ipc/file-store-contract';
import type { Attachment, Conversation, Message } from '../../../shared-kernel/records';
import type { Catalog } from './catalog';
import type { DownloadControl } from './download/download-control';
import type { Downloads } from './download/downloads';
import type { Files } from './files';
import { DELETED_AT_ONCE, slicesOf } from './slices';
import type { Uploads } from './upload/uploads';
import type { FileLists } from './views/file-lists';

/** How the other domains bring files into this one, and take them out. */
export interface RowLifecycle extends Pick<Files, 'discardMessage'> {
  /** Gives rows to files that came with no message, by a code or a share link, so that they have cards like any other. */
  adopt(rows: readonly Attachment[]): Promise<void>;
  /** For a transfer by code that has been given up: removes those of its files that are not whole, with their rows. */
  discardUnfinished(messageId: string): Promise<void>;
  /** For the files of a message that has just been stored. */
  announced: (message: Message, rows: readonly Attachment[]) => void;
  /** Call before the conversation's rows are deleted. */
  discardConversation(conversation: Conversation): Promise<void>;
}

export interface RowLifecycleOptions {
  api: FileStoreApi;
  catalog: Catalog;
  downloads: Downloads;
  control: DownloadControl;
  uploads: Uploads;
  lists: FileLists;
  completed$: Subject<Attachment>;
  discarded$: Subject<readonly Attachment[]>;
}

export function rowLifecycle(options: RowLifecycleOptions): RowLifecycle {
  const { api, catalog, downloads, control, uploads, lists, completed$, discarded$ } = options;
  /** Files go before their rows, so that a crash in between leaves no bytes that nothing lists. */
  const discard = async (files: readonly Attachment[], remove: () => Promise<void>): Promise<void> => {
    downloads.drop(files);
    await remove();
    // Again, for any that was restored or started meanwhile.
    downloads.drop(files);
    lists.reload();
    discarded$.next(files);
  };
  return {
    async adopt(rows) {
      await catalog.add(rows);
      for (const id of new Set(rows.flatMap((row) => [row.conversationId, row.messageId]))) lists.reload(id);
    },
    announced({ conversationId }, rows) {
      const files = catalog.remember(rows);
      lists.reload(conversationId);
      for (const file of files) uploads.offer(file);
      for (const file of files) if (file.state === 'complete') completed$.next(file);
      control.start(
        files.filter(({ state }) => state === 'wanted'),
        false,
      );
    },
    async discardMessage(messageId) {
      const files = await catalog.all({ messageId });
      if (files.length === 0) return;
      await discard(files, async () => {
        for (const slice of slicesOf(files, DELETED_AT_ONCE))
          await Promise.all(slice.map(({ relativePath }) => api['delete-file']({ relativePath })));
        await catalog.deleteOfMessage(messageId, files);
      });
    },
    async discardUnfinished(messageId) {
      downloads.drop(await catalog.all({ messageId }));
      // Read again, now that no more of them can finish.
      const files = await catalog.all({ messageId });
      const unfinished = files.filter(({ state }) => state !== 'complete');
      if (unfinished.length === 0) return;
      await discard(unfinished, async () => {
        for (const { relativePath } of unfinished) await api['delete-file']({ relativePath });
        await catalog.deleteOfMessage(messageId, files);
        await catalog.add(files.filter(({ state }) => state === 'complete'));
      });
    },
    async discardConversation(conversation) {
      const files = await catalog.all({ conversationId: conversation.id });
      await discard(files, async () => {
        await api['delete-conversation-files']({ folder: conversationFolder(conversation) });
        catalog.forgetConversation(conversation.id, files);
      });
    },
  };
}
