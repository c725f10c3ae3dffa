import { from, lastValueFrom, map, mergeMap, Subject, throttleTime } from 'rxjs';
import { attachmentPath, conversationFolder, storedFileOf } from '../../../shared-kernel/files/attachment-path';
import type { FileAnnounce } from '../../../shared-kernel/chat/chat-events';
import { errorKind, FerryError, problemOf } from '../../../shared-kernel/errors/ferry-error';
import { fileIdOf } from '../../../shared-kernel/ids';
import type { FileDigest } from '../../../shared-kernel/ipc/file-store-contract';
import { MAX_FILE_BYTES, MAX_FILES_PER_FOLDER, MAX_FILES_PER_MESSAGE, MIB } from '../../../shared-kernel/limits';
import type { Conversation } from '../../../shared-kernel/records';
import type { OutgoingFile } from './files';
import { intakeGroups } from './intake-groups';
import { live, type Live } from '../runtime/live';
import type { Log } from '../runtime/log';
import type { Timers } from '../runtime/timers';
import type { Preparation } from './file-view';
import { describeOutgoing } from './outgoing-announce';
import type { PickedBytes } from './picked';
import type { FileStore } from './ports';
import { DELETED_AT_ONCE, slicesOf } from './slices';

const GROUPS_AT_ONCE = 8;
const SLICE_BYTES = 2 * MIB;
const REFRESH_MS = 100;
/** Past this many, files have no card each on which to offer an update. */
const MAX_FOLLOWED = 10;

interface Outgoing {
  folder?: { name: string };
  conversation: Pick<Conversation, 'kind' | 'id'>;
  messageId: string;
  files: readonly OutgoingFile[];
  /** For a folder that may take several messages: the one that lists a file, and the file's id. */
  idsAt?: (position: number) => Pick<FileAnnounce, 'messageId' | 'fileId'>;
  /** Told of each file as soon as it is in the store. */
  onTaken?: (file: FileAnnounce) => void;
}

interface Job {
  view: Omit<Preparation, 'done'>;
  /** Bytes read of each file that has been started, by its path. */
  done: Map<string, number>;
  failure?: FerryError;
}

function checkLimits({ files, folder }: Outgoing): void {
  const most = folder ? MAX_FILES_PER_FOLDER : MAX_FILES_PER_MESSAGE;
  if (files.length > most) throw new FerryError('too-many-files.message', { most });
  const huge = files.find(({ size }) => size > MAX_FILE_BYTES);
  if (huge) throw new FerryError('too-large.attachment', { name: huge.name, most: MAX_FILE_BYTES });
}

/** Takes the files of a message into the store and works out their announces. There is one for the life of the peer. */
export class OutgoingFiles {
  readonly preparations$: Live<readonly Preparation[]>;
  private readonly jobs = new Map<string, Job>();
  private readonly changes$ = new Subject<void>();
  /** Calls to `prepare` that have not ended. */
  private readonly running = new Set<Promise<unknown>>();
  private stopped = false;

  constructor(
    private readonly store: FileStore,
    timers: Timers,
    private readonly log: Log,
  ) {
    const view = (job: Job): Preparation => ({ ...job.view, done: [...job.done.values()].reduce((a, b) => a + b, 0) });
    this.preparations$ = live<readonly Preparation[]>(
      this.changes$.pipe(
        throttleTime(REFRESH_MS, timers, { leading: true, trailing: true }),
        map(() => [...this.jobs.values()].map(view)),
      ),
      [],
    );
    store.events$.subscribe((event) => {
      if (event.type !== 'import-progress') return;
      for (const job of this.jobs.values())
        if (job.done.has(event.relativePath)) this.report(job, event.relativePath, event.bytes);
    });
  }

  /** If anything fails, `publish` included, nothing of the files is left in the store. */
  prepare(outgoing: Outgoing, publish: (files: FileAnnounce[]) => Promise<void>): Promise<void> {
    if (this.stopped) return Promise.reject(new FerryError('closed.stopped'));
    const sending = this.send(outgoing, publish).finally(() => this.running.delete(sending));
    this.running.add(sending);
    return sending;
  }

  cancel(messageId: string): void {
    const job = this.jobs.get(messageId);
    if (job) this.fail(job, new FerryError('cancelled.message'));
  }

  /** Gives up the messages whose files are still being read, and waits until nothing of those is left. */
  async stop(): Promise<void> {
    this.stopped = true;
    for (const messageId of this.jobs.keys()) this.cancel(messageId);
    await Promise.allSettled(this.running);
  }

  private async send(outgoing: Outgoing, publish: (files: FileAnnounce[]) => Promise<void>): Promise<void> {
    const { conversation, messageId, files, folder, idsAt, onTaken } = outgoing;
    checkLimits(outgoing);
    if (files.length === 0) return publish([]);
    const name = folder?.name ?? (files.length === 1 && files[0] ? files[0].name : `${files.length} files`);
    const size = files.reduce((sum, file) => sum + file.size, 0);
    const job: Job = {
      view: { messageId, conversationId: conversation.id, name, fileCount: files.length, size },
      done: new Map(),
    };
    this.jobs.set(messageId, job);
    this.changes$.next();
    const announces: FileAnnounce[] = [];
    const announce = async (file: OutgoingFile, index: number): Promise<void> => {
      if (job.failure) return;
      const ids = idsAt?.(index) ?? { messageId, fileId: fileIdOf(messageId, index) };
      const named = { ...describeOutgoing(file, files.length), ...ids };
      const digest = await this.take(
        job,
        attachmentPath(conversationFolder(conversation), named),
        file,
        !folder && files.length <= MAX_FOLLOWED,
      );
      if (!digest) return;
      announces[index] = { type: 'file-announce', ...named, ...digest };
      onTaken?.(announces[index]);
    };
    try {
      const announceAll = (group: [OutgoingFile, number][]): Promise<unknown> =>
        Promise.all(group.map((one) => announce(...one)));
      await lastValueFrom(from(intakeGroups(files)).pipe(mergeMap(announceAll, GROUPS_AT_ONCE)));
      if (job.failure) throw job.failure;
      this.jobs.delete(messageId);
      await publish(announces);
    } catch (error) {
      await this.discard(job);
      throw error;
    } finally {
      this.jobs.delete(messageId);
      this.changes$.next();
    }
  }

  private async take(
    job: Job,
    relativePath: string,
    file: OutgoingFile,
    follow: boolean,
  ): Promise<FileDigest | undefined> {
    job.done.set(relativePath, 0);
    try {
      const digest = await this.import(job, relativePath, file, follow);
      this.report(job, relativePath, file.size);
      return digest;
    } catch (error) {
      if (errorKind(error) === 'cancelled') this.fail(job, new FerryError('cancelled.message'));
      else this.fail(job, new FerryError('not-sent.file', { name: file.name, cause: problemOf(error) }));
      return undefined;
    }
  }

  private async import(job: Job, relativePath: string, file: OutgoingFile, follow: boolean): Promise<FileDigest> {
    const { api, importGranted, importUpdate } = this.store;
    const { grant, blob, stored, continues } = file;
    if (grant && importGranted) return importGranted({ relativePath, grant, follow });
    if (continues && importUpdate && !blob) return importUpdate({ relativePath, from: storedFileOf(continues) });
    if (!stored) return this.copy(job, relativePath, file.altered ?? blob);
    await api['copy-file']({ file: { ...stored, relativePath }, from: stored, inPlace: true });
    return { size: stored.size, root: stored.root };
  }

  private async copy(job: Job, relativePath: string, blob: PickedBytes | undefined): Promise<FileDigest> {
    if (!blob) throw new FerryError('unreadable.no-bytes');
    const { api } = this.store;
    for (let at = 0; at === 0 || at < blob.size; at += SLICE_BYTES) {
      const bytes = new Uint8Array(await blob.slice(at, at + SLICE_BYTES).arrayBuffer());
      if (job.failure) throw job.failure;
      await api[at === 0 ? 'write-file' : 'append-file']({ relativePath, bytes });
      // Copying is most of the work; hashing the copy reports the rest.
      this.report(job, relativePath, Math.floor(at * 0.8));
    }
    if (job.failure) throw job.failure;
    return api['seal-file']({ relativePath });
  }

  private report(job: Job, relativePath: string, bytes: number): void {
    job.done.set(relativePath, Math.max(bytes, job.done.get(relativePath) ?? 0));
    this.changes$.next();
  }

  /** Deleting the files is also what stops the store's work on them. */
  private fail(job: Job, failure: FerryError): void {
    if (job.failure) return;
    job.failure = failure;
    void this.discard(job);
  }

  private async discard(job: Job): Promise<void> {
    let failed: PromiseRejectedResult | undefined;
    // The latest first, since those may still be being read.
    for (const paths of slicesOf([...job.done.keys()].reverse(), DELETED_AT_ONCE)) {
      const outcomes = await Promise.allSettled(
        paths.map((relativePath) => this.store.api['delete-file']({ relativePath })),
      );
      failed ??= outcomes.find((outcome) => outcome.status === 'rejected');
    }
    if (failed) this.log('Could not remove the files of a message that was not sent', failed.reason);
  }
}
