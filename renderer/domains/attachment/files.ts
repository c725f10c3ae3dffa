import type { Observable } from 'rxjs';
import type { Preview } from '../../../shared-kernel/chat/chat-events';
import type { Bucket, StoredFile } from '../../../shared-kernel/files/attachment-path';
import type { Sniffed } from '../../../shared-kernel/files/inline-type';
import type { Grant } from '../../../shared-kernel/ipc/file-store-contract';
import type { Attachment } from '../../../shared-kernel/records';
import type { Live } from '../runtime/live';
import type { FileView, Preparation, TransferView } from './file-view';
import type { PickedFile } from './picked';
import type { PlaceView } from './place-watch';

export interface OutgoingFile extends PickedFile {
  preview?: Preview;
  /** Forwards a file that the store already holds, in place of `blob` and `grant`. */
  stored?: StoredFile;
  /** Makes it a revision of this file. With no `blob` or `grant`, it is read from where that one was picked. */
  continues?: Attachment;
}

/** A conversation's files, newest first. It starts with one page of them. */
export interface FilePages {
  views$: Observable<readonly FileView[]>;
  loadMore: () => void;
}

export interface Files {
  watchMessage(messageId: string): Observable<readonly FileView[]>;
  browse(conversationId: string, bucket?: Bucket): FilePages;
  /** All of them, oldest first. They may lack their previews. */
  watchConversation(conversationId: string): Observable<readonly FileView[]>;
  /** What is moving, waiting or paused in either direction, and what has finished since the app started. */
  transfers$: Live<readonly TransferView[]>;
  preparations$: Live<readonly Preparation[]>;
  /** Starts to hash the large ones, for a `send` to come. Call the result when they are sent or no longer attached. */
  hashAhead(files: readonly PickedFile[]): () => void;
  /** Makes that `send` reject with an error of the kind `cancelled`. */
  cancelPreparation(messageId: string): void;
  /**
   * For what the person has chosen, which goes to their download folder if they have one. Also resumes and retries.
   * Files that are complete are passed over.
   */
  download(files: readonly Attachment[]): void;
  /** The same, to a folder that they have picked. What has arrived so far goes there too. */
  downloadTo(files: readonly Attachment[], folder: Grant): Promise<void>;
  /** As `download`, for what is wanted only to be shown or kept, and so stays in the store. */
  fetch(files: readonly Attachment[]): void;
  /** Looks at the files that were downloaded to a folder, and marks each as lost or complete as it finds it. */
  checkPlaces(files: readonly Attachment[]): Promise<PlaceView | undefined>;
  /** Fetches only what a player reads, for a quick first frame. `fetch` then brings the rest. */
  play(file: Attachment): void;
  pause(files: readonly Attachment[]): void;
  /** Stops downloads and discards what they had received; stops uploads of files that are complete. */
  cancel(files: readonly Attachment[]): void;
  /** What its first bytes are. For a file that is downloading, this waits for them. */
  inspect(file: StoredFile): Promise<Sniffed>;
  /** Removes a message's files, or those of a transfer by a code or a share link, from this computer. */
  discardMessage(messageId: string): Promise<void>;
  /** Its verified bytes. */
  read(file: StoredFile): ReadableStream<Uint8Array>;
}
