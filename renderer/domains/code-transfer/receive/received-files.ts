import { Subscription } from 'rxjs';
import { kindOf, problem } from '../../../../shared-kernel/errors/ferry-error';
import type { Problem } from '../../../../shared-kernel/errors/problem';
import { UNKNOWN_ROOT } from '../../../../shared-kernel/files/attachment-path';
import type { FileStoreApi } from '../../../../shared-kernel/ipc/file-store-contract';
import type { PlacesApi } from '../../../../shared-kernel/ipc/places-contract';
import type { Attachment } from '../../../../shared-kernel/records';
import type { PlannedRow } from '../../attachment/attachment-row';
import type { AttachmentService } from '../../attachment/attachment-service';
import { summarize, type FileView, type Progress } from '../../attachment/file-view';
import type { Journal } from '../journal';

export interface ReceivedFilesOptions {
  files: Pick<
    AttachmentService,
    'adopt' | 'adoptEarly' | 'catalog' | 'discardEarly' | 'discardUnfinished' | 'download' | 'place' | 'watchMessage'
  >;
  store: Pick<FileStoreApi, 'delete-file' | 'describe-files' | 'ensure-room'>;
  places?: Pick<PlacesApi, 'get-download-folder'>;
  journal: Journal;
}

/** How the downloads of a transfer end. */
export type Outcome = { type: 'arrived' } | { type: 'cancel' } | { type: 'failed'; why: Problem };

function outcomeOf(views: readonly FileView[]): Outcome | undefined {
  // If the store itself has stopped, the page is about to be loaded afresh, and the transfer then goes on.
  const failed = views.find(
    ({ status, problem: why }) => status === 'failed' && (!why || kindOf(why) !== 'disconnected'),
  );
  if (failed) {
    const isDamaged = !failed.problem || kindOf(failed.problem) === 'corrupt';
    const why = isDamaged ? problem('corrupt.by-code', { name: failed.attachment.name }) : failed.problem;
    return why && { type: 'failed', why };
  }
  if (views.some(({ status }) => ['offered', 'cancelled', 'cancelled-by-sender'].includes(status))) {
    return { type: 'cancel' };
  }
  // A lost file had arrived, and what the person does with it then is no fault of the transfer's.
  return views.every(({ status }) => status === 'complete' || status === 'lost') ? { type: 'arrived' } : undefined;
}

/** The rows of one transfer at its receiver, whether a link or DGDTP brings their bytes. `Receiving` owns it. */
export class ReceivedFiles {
  /** Of all the downloads together. */
  progress?: Progress;
  private readonly watching = new Subscription();
  private written: string[] = [];
  private isWatching = false;
  private adopted: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly id: string,
    private readonly options: ReceivedFilesOptions,
  ) {}

  /** The profile's room says nothing of a download folder's, which each file asks for as it starts. */
  async ensureRoom(bytes: number): Promise<void> {
    const { places, store } = this.options;
    if ((await places?.['get-download-folder']()) === undefined) await store['ensure-room']({ bytes });
  }

  /** The attachment domain takes up an earlier run's downloads by itself, but a crash may have come before they began. */
  goOn(rows: readonly Attachment[]): void {
    this.options.files.download(rows.filter(({ state }) => state === 'offered'));
  }

  /** Has the attachment domain fetch them. */
  download(rows: readonly Attachment[]): Promise<void> {
    const { files } = this.options;
    return this.inTurn(async () => {
      await files.adopt(rows);
      if (!this.watching.closed) files.download(rows);
    });
  }

  /** The same for rows that have no roots yet. Those are not saved, so the journal has their paths for after a crash. */
  downloadEarly(rows: readonly Attachment[]): Promise<void> {
    const { files, journal } = this.options;
    const noted = journal.note(this.id, { role: 'receiver', paths: rows.map(({ relativePath }) => relativePath) });
    return this.inTurn(async () => {
      await noted;
      files.adoptEarly(rows);
      if (!this.watching.closed) files.download(rows);
    });
  }

  watch(count: number, onChange: (outcome: Outcome | undefined) => void): void {
    if (this.watching.closed || this.isWatching) return;
    this.isWatching = true;
    const watching = this.options.files.watchMessage(this.id).subscribe((views) => {
      this.progress = summarize(views);
      // With fewer rows, the person has removed the files.
      onChange(views.length < count ? { type: 'cancel' } : outcomeOf(views));
    });
    this.watching.add(watching);
  }

  /** Resolves when the rows say on the disk what they say in memory. */
  saved(): Promise<void> {
    return this.options.files.catalog.flush();
  }

  stopWatching(): void {
    this.watching.unsubscribe();
  }

  /** Call before DGDTP writes its first byte, so that it goes to the download folder as a download would. */
  async beginWriting(rows: readonly PlannedRow[]): Promise<void> {
    const { files, journal } = this.options;
    this.written = rows.map(({ relativePath }) => relativePath);
    await journal.note(this.id, { role: 'receiver', paths: this.written });
    await files.place(rows.map((row) => ({ ...row, root: UNKNOWN_ROOT, state: 'offered' })));
  }

  /** For what DGDTP has written: lists the files that are whole, and removes the rest. */
  async keepWritten(whole: readonly Attachment[]): Promise<void> {
    const { files, store } = this.options;
    const kept = new Set(whole.map(({ relativePath }) => relativePath));
    for (const relativePath of this.written) if (!kept.has(relativePath)) await store['delete-file']({ relativePath });
    if (whole.length > 0) await files.adopt(whole);
  }

  /** Leaves only whole files, and closes the transfer in the journal. A whole one that has no row is listed by Storage. */
  async tidy(unlisted: readonly string[] = []): Promise<void> {
    const { files, store, journal } = this.options;
    await Promise.allSettled([this.adopted]);
    for (const relativePath of unlisted) {
      const whole = await store['describe-files']({ paths: [relativePath] });
      if (whole.length === 0) await store['delete-file']({ relativePath });
    }
    await files.discardEarly(this.id);
    await files.discardUnfinished(this.id);
    if ((await files.catalog.all({ messageId: this.id })).length === 0) await journal.setShape(this.id, undefined);
    await journal.note(this.id, undefined);
  }

  private inTurn(task: () => Promise<void>): Promise<void> {
    const done = this.adopted.then(task);
    this.adopted = done;
    return done;
  }
}
