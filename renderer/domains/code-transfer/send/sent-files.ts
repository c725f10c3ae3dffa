import { filter, map, Subscription, type Observable } from 'rxjs';
import type { FileAnnounce } from '../../../../shared-kernel/chat/chat-events';
import { errorKind, FerryError } from '../../../../shared-kernel/errors/ferry-error';
import { storedFileOf, UNKNOWN_ROOT } from '../../../../shared-kernel/files/attachment-path';
import type { FileStoreApi } from '../../../../shared-kernel/ipc/file-store-contract';
import { fileIdOf } from '../../../../shared-kernel/ids';
import { MAX_COPIED_FILE_BYTES } from '../../../../shared-kernel/limits';
import { MAX_EARLY_FILES } from '../../../../shared-kernel/wire/early-messages';
import type { Attachment } from '../../../../shared-kernel/records';
import { attachmentOf, SENT_BY_CODE } from '../../attachment/attachment-row';
import type { AttachmentService } from '../../attachment/attachment-service';
import type { FileView } from '../../attachment/file-view';
import { describeOutgoing } from '../../attachment/outgoing-announce';
import type { PickedFile } from '../../attachment/picked';
import type { Timers } from '../../runtime/timers';
import type { Journal } from '../journal';
import { totalSize, type FolderShape } from '../offer';
import type { Readable } from './chunk-reader';

export interface SentFilesOptions {
  files: Pick<
    AttachmentService,
    'outgoing' | 'adopt' | 'adoptEarly' | 'discardEarly' | 'discardMessage' | 'watchMessage'
  >;
  store: Pick<FileStoreApi, 'ensure-room' | 'read-file-chunk'>;
  journal: Journal;
  timers: Timers;
}

/** A picked file can't be read once it has been changed, moved or deleted. */
async function expectAsPicked({ name, blob }: PickedFile): Promise<void> {
  const [first] = await Promise.allSettled([blob?.slice(0, 1).arrayBuffer()]);
  if (first.status === 'rejected') throw new FerryError('validation.file-changed', { name });
}

/**
 * The files of one transfer at its sender. They are taken into the store from the moment that the code is made, and are
 * rows like any other until the transfer ends. `Sending` owns it.
 */
export class SentFiles {
  /** Bytes that have been read so far. Absent once the reading is over. */
  prepared?: number;
  /** Empty until the store has them all, unless they can be served early. */
  rows: readonly Attachment[] = [];
  /** Whether the page can read them all itself, so that DGDTP need not wait for the store. */
  readonly areAtHand: boolean;
  /** Whether there is a file that is served from where it is, which can begin before it has been hashed. */
  readonly servesEarly: boolean;
  /** Rejects if the store could not take them. */
  readonly taken: Promise<void>;
  private readonly life = new Subscription();
  private readonly picked: readonly PickedFile[] = [];

  constructor(
    private readonly id: string,
    from: { picked: readonly PickedFile[]; shape?: FolderShape } | { rows: readonly Attachment[] },
    private readonly options: SentFilesOptions,
  ) {
    if ('rows' in from) this.rows = from.rows;
    else this.picked = from.picked;
    this.areAtHand = 'picked' in from && from.picked.every(({ blob }) => blob);
    this.servesEarly =
      this.picked.length <= MAX_EARLY_FILES &&
      this.picked.some(({ grant, size }) => grant && size > MAX_COPIED_FILE_BYTES);
    this.taken = 'rows' in from ? Promise.resolve() : this.take(from.shape).finally(() => (this.prepared = undefined));
  }

  /** Rejects if a link can't carry them. */
  async roots(): Promise<string[]> {
    await this.taken;
    // The store may have a copy from before a change, which is no longer what the person means to send.
    const loose = this.picked.filter(({ folder }) => this.areAtHand && folder.length === 0);
    await Promise.all(loose.map(expectAsPicked));
    return this.rows.map(({ root }) => root);
  }

  views(): Observable<readonly FileView[]> {
    return this.options.files.watchMessage(this.id);
  }

  /** For DGDTP. Taking in what it reads for itself would only cost time and room. */
  readable(index: number): Readable {
    const [blob, row] = [this.picked[index]?.blob, this.rows[index]];
    if (blob && this.areAtHand) {
      this.stopTaking();
      return { size: blob.size, read: async (from, to) => new Uint8Array(await blob.slice(from, to).arrayBuffer()) };
    }
    if (!row) throw new FerryError('unreadable.no-bytes');
    const file = storedFileOf(row);
    return {
      size: row.size,
      read: (offset, to) => this.options.store['read-file-chunk']({ file, offset, length: to - offset }),
    };
  }

  /** What an app that is closing has no time for stays in the journal, for its next start. */
  async discard(): Promise<void> {
    const { files, journal } = this.options;
    this.stopTaking();
    await Promise.allSettled([this.taken]);
    try {
      await files.discardEarly(this.id);
      await files.discardMessage(this.id);
      await journal.setShape(this.id, undefined);
      await journal.note(this.id, undefined);
    } catch (error) {
      if (errorKind(error) !== 'closed') throw error;
    }
  }

  private stopTaking(): void {
    if (this.life.closed) return;
    this.life.unsubscribe();
    this.options.files.outgoing.cancel(this.id);
  }

  private async take(shape: FolderShape | undefined): Promise<void> {
    const { id: messageId, picked } = this;
    const { files, store, journal } = this.options;
    this.prepared = 0;
    if (this.servesEarly) this.listEarly();
    await journal.note(messageId, { role: 'sender' });
    await journal.setShape(messageId, shape);
    // A browser has to copy them, and must not fill its storage to find out that they don't fit.
    await store['ensure-room']({ bytes: totalSize(picked.filter(({ grant }) => !grant)) });
    if (this.life.closed) throw new FerryError('cancelled.transfer-ended');
    const done$ = files.outgoing.preparations$.pipe(
      map((all) => all.find((one) => one.messageId === messageId)?.done),
      filter(() => this.prepared !== undefined),
    );
    this.life.add(done$.subscribe((done) => (this.prepared = done ?? this.prepared)));
    const outgoing = { conversation: SENT_BY_CODE, messageId, files: picked, folder: { name: '' } };
    await files.outgoing.prepare(outgoing, (announces) => this.list(announces));
  }

  private listEarly(): void {
    const { id: messageId, picked } = this;
    this.rows = this.rowsOf(
      picked.map((file, position) => ({
        ...describeOutgoing(file, picked.length),
        ...{ type: 'file-announce', messageId, fileId: fileIdOf(messageId, position), root: UNKNOWN_ROOT },
      })),
    );
    this.options.files.adoptEarly(this.rows);
  }

  private rowsOf(announces: readonly FileAnnounce[]): Attachment[] {
    const createdAt = this.options.timers.now();
    const arrival = { uploaderPeerId: null, cameBy: 'code', createdAt, state: 'complete' } as const;
    return announces.map((file, position) => attachmentOf(SENT_BY_CODE, file, { ...arrival, position }));
  }

  private async list(announces: readonly FileAnnounce[]): Promise<void> {
    const changed = announces.find(({ size }, position) => size !== this.picked[position]?.size);
    if (changed) throw new FerryError('validation.file-changed', { name: changed.name });
    const rows = this.rowsOf(announces);
    await this.options.files.adopt(rows);
    this.rows = rows;
  }
}
