import { interval, queueScheduler, Subject, timer, type Subscription } from 'rxjs';
import { errorKind, problemOf } from '../../../../shared-kernel/errors/ferry-error';
import { storedFileOf, type StoredFile } from '../../../../shared-kernel/files/attachment-path';
import type { FileStoreApi } from '../../../../shared-kernel/ipc/file-store-contract';
import { NO_PIECES, type PieceSet } from '../../../../shared-kernel/pieces/piece-set';
import type { Attachment } from '../../../../shared-kernel/records';
import type { RateLimiter } from '../../../../shared-kernel/scheduling/rate-limiter';
import type { Log } from '../../runtime/log';
import type { Timers } from '../../runtime/timers';
import { Backlog } from '../backlog';
import type { Catalog } from '../catalog';
import type { Progress } from '../file-view';
import type { HolderNews, Reach } from '../holders';
import type { Source } from '../ports';
import { isShown, SAMPLE_MS } from '../speed';
import { isReady, step } from './download';
import { progressOf } from './download-progress';
import { DownloadQueue } from './download-queue';
import { downloadOf, type Download, type DownloadEvent, type Effect } from './download-state';
import { Fetches } from './fetches';
import { Jobs, type Job } from './jobs';
import { MessageMeters } from './meters';
import type { Request } from './piece-scheduler';

const ROOM_RETRY_MS = 5000;
const STALLED_HOLDER_RETRY_MS = 10_000;

export interface DownloadsOptions {
  api: FileStoreApi;
  catalog: Pick<Catalog, 'hold' | 'setState'>;
  sourcesFor(file: Attachment): readonly Source[];
  holdersOf(file: Attachment): readonly Source[];
  onComplete(file: Attachment): void;
  limiter: RateLimiter;
  timers: Timers;
  log: Log;
}

function isRunning({ state }: Job): boolean {
  return ['opening', 'receiving', 'finishing'].includes(state.phase.status);
}

/**
 * The shell around the download state machine: feeds it events, runs its effects and keeps the queue.
 * There is one for the life of the peer.
 */
export class Downloads {
  /** A file whose progress should be shown again. */
  readonly changed$ = new Subject<Attachment>();
  private readonly jobs: Jobs;
  private readonly fetches: Fetches;
  private readonly queue = new DownloadQueue<Job>();
  private readonly news: Backlog;
  private readonly meters = new MessageMeters();
  private sampling: Subscription | undefined;
  private stopped = false;

  constructor(private readonly options: DownloadsOptions) {
    this.jobs = new Jobs(options.catalog);
    this.news = new Backlog(options.timers);
    this.fetches = new Fetches(options.limiter, options.timers);
  }

  /** Takes up a download that an earlier run left, or that was detached. */
  restore(file: Attachment, have: PieceSet, { onDemand = false, cursor, phase }: Partial<Download> = {}): void {
    if (this.stopped || this.jobs.get(file.id)) return;
    const job = this.jobs.add(file, have);
    job.state = {
      ...job.state,
      onDemand,
      cursor,
      earlyMeters: phase?.status === 'receiving' ? phase.meters : undefined,
    };
    this.dispatch(job, { type: 'sources-changed' });
    this.changed$.next(file);
  }

  send(file: Attachment, event: DownloadEvent): void {
    if (!this.stopped) this.dispatch(this.jobs.get(file.id) ?? this.jobs.add(file, NO_PIECES), event);
  }

  /** For news of a file, which matters only if it is being downloaded. */
  tell(fileId: string, event: DownloadEvent): void {
    const job = this.jobs.get(fileId);
    if (job) this.dispatch(job, event);
  }

  /** Passes news on to the downloads whose course it can change, and to no others. */
  hear(news: HolderNews): void {
    const tell = (jobs: readonly Job[], event: DownloadEvent): void =>
      this.news.add(jobs, (slice) => slice.forEach((job) => this.dispatch(job, event)));
    switch (news.type) {
      case 'returned': {
        const { holder } = news;
        const lacksHolder = (job: Job): boolean => job.state.phase.status === 'waiting' && !this.queue.isReady(job);
        const gains = (job: Job): boolean => isRunning(job) || lacksHolder(job) || job.state.tried.has(holder);
        return tell(this.jobs.within(news.reaches).filter(gains), { type: 'holder-returned', holder });
      }
      case 'left': {
        // Those in the queue hear first, so that none takes the place of a running one only to find no holder.
        const jobs = this.jobs.within(news.reaches);
        return tell([...jobs.filter((job) => this.queue.isReady(job)), ...jobs.filter(isRunning)], {
          type: 'sources-changed',
        });
      }
      case 'pipe-opened':
        return tell(this.queue.running(), { type: 'sources-changed' });
      case 'about-file': {
        const job = this.jobs.get(news.fileId);
        if (job && news.concerns(job.file)) this.dispatch(job, news.event);
      }
    }
  }

  /** The conversations that have a download which is not over. */
  conversationIds(): Iterable<string> {
    return this.jobs.conversationIds();
  }

  filesWithin(reaches: Reach = () => true): Attachment[] {
    return this.jobs.within(reaches).map(({ file }) => file);
  }

  /** Forgets their downloads, and leaves their rows and what they have received as they are. */
  drop(files: readonly Attachment[]): void {
    for (const job of files.flatMap(({ id }) => this.jobs.get(id) ?? [])) {
      this.jobs.remove(job);
      this.queue.set(job, 'idle');
      for (const fetch of job.fetches.values()) fetch.unsubscribe();
    }
    this.admit();
  }

  /** Drops and closes the download of a file whose row is about to be replaced. Gives how it stood. */
  detach({ id }: Attachment): Download | undefined {
    const job = this.jobs.get(id);
    if (!job) return undefined;
    if (isRunning(job)) this.run(job, { type: 'close' }, []);
    this.drop([job.file]);
    return job.state;
  }

  /** Has the store close those that are running, which flushes them for the next run to take up. */
  stop(): void {
    this.stopped = true;
    const running = this.queue.running();
    this.drop(this.filesWithin());
    for (const job of running) this.run(job, { type: 'close' }, []);
  }

  progress(file: Attachment): Omit<Progress, 'uploads'> {
    const job = this.jobs.get(file.id);
    const progress = progressOf(job?.state ?? downloadOf(file), job ? this.queue.isReady(job) : true);
    return progress.status === 'receiving' ? { ...progress, together: this.meters.of(file.messageId) } : progress;
  }

  /** The pieces that can be served now. */
  servable(file: Attachment): PieceSet {
    const { have, isRootKnown, phase } = this.jobs.get(file.id)?.state ?? downloadOf(file);
    return isRootKnown || phase.status === 'complete' ? have : NO_PIECES;
  }

  /** An effect can raise an event at once; the queue scheduler holds it until the step in hand is done. */
  private dispatch(job: Job, event: DownloadEvent): void {
    queueScheduler.schedule(() => {
      if (this.jobs.get(job.file.id) !== job) return;
      const before = job.state;
      const wasReady = this.queue.isReady(job);
      const running = isRunning(job);
      const sources = running ? this.options.sourcesFor(job.file) : this.options.holdersOf(job.file);
      const infos = running ? sources.map((source) => this.fetches.infoOf(source)) : sources;
      const { next, effects } = step(before, event, infos);
      const { status } = next.phase;
      const ready = isReady(next, infos);
      job.state = next;
      // One that has been given a place keeps it, though other news may reach it before `admitted` does.
      const placed = isRunning(job) || (ready && !running && this.queue.isRunning(job));
      this.queue.set(job, placed ? 'running' : ready ? 'ready' : 'idle');
      for (const effect of effects) this.run(job, effect, sources);
      // From here on its row says all that there is to say.
      if (status === 'complete' || status === 'offered' || status === 'lost') this.jobs.remove(job);
      const waitsOtherwise = status === 'waiting' && (ready !== wasReady || next.tried !== before.tried);
      if (status !== before.phase.status || waitsOtherwise) this.changed$.next(job.file);
      // A player's file does not wait for a place.
      if (ready && event.type === 'piece-wanted') this.dispatch(job, { type: 'admitted' });
      this.admit();
    });
  }

  private admit(): void {
    for (let job = this.queue.next(); job; job = this.queue.next()) {
      this.queue.set(job, 'running');
      this.dispatch(job, { type: 'admitted' });
    }
  }

  private keepSampling(): void {
    let last = this.options.timers.elapsed();
    this.sampling ??= interval(SAMPLE_MS, this.options.timers).subscribe((sample) => {
      const elapsedMs = this.options.timers.elapsed() - last;
      last += elapsedMs;
      const running = this.queue.running();
      this.meters.sample(
        elapsedMs,
        running.map(({ file }) => file.messageId),
      );
      for (const job of running) this.dispatch(job, { type: 'sample', elapsedMs });
      if (isShown(sample)) for (const { file } of running) this.changed$.next(file);
      if (running.length > 0) return;
      this.sampling?.unsubscribe();
      this.sampling = undefined;
    });
  }

  private run(job: Job, effect: Effect, sources: readonly Source[]): void {
    const { api } = this.options;
    const file = storedFileOf(job.file);
    switch (effect.type) {
      case 'open':
        this.keepSampling();
        return this.await(
          job,
          api['open-download']({ file }).then((held) => ({ type: 'opened', ...held })),
        );
      case 'finish':
        return this.await(
          job,
          api['finish-download']({ file }).then(() => ({ type: 'finished' })),
        );
      case 'close':
      case 'discard':
        job.turn++;
        return void (effect.type === 'close' ? api['close-download']({ file }) : this.discard(file)).catch(
          (error: unknown) => this.options.log('Could not close a download', error),
        );
      case 'fetch':
        return this.fetch(job, effect.request, sources);
      case 'abort':
        return job.fetches.get(effect.requestId)?.unsubscribe();
      case 'retry-for-room':
        return void timer(ROOM_RETRY_MS, this.options.timers).subscribe(() =>
          this.dispatch(job, { type: 'room-retry' }),
        );
      case 'retry-holder':
        return void timer(STALLED_HOLDER_RETRY_MS, this.options.timers).subscribe(() =>
          this.dispatch(job, { type: 'holder-returned', holder: effect.holder }),
        );
      case 'save':
        this.options.catalog.setState(job.file.id, effect.state);
        if (effect.state === 'complete') this.options.onComplete(job.file);
    }
  }

  private await(job: Job, call: Promise<DownloadEvent>): void {
    const turn = ++job.turn;
    void call
      .catch((error: unknown): DownloadEvent => ({
        type: 'store-failed',
        problem: problemOf(error),
      }))
      .then((event) => turn === job.turn && this.dispatch(job, event));
  }

  /** A file that the person has edited may lie at the download's path, and is set aside rather than deleted. */
  private async discard(file: StoredFile): Promise<void> {
    const { api } = this.options;
    await api['evict-file']({ file }).catch((error: unknown) => {
      // Only what is inside the vault is out of reach, and nothing there can have been edited.
      if (errorKind(error) !== 'locked') throw error;
      return api['delete-file'](file);
    });
  }

  private fetch(job: Job, request: Request, sources: readonly Source[]): void {
    const { id: requestId, sourceId } = request;
    const source = sources.find(({ id }) => id === sourceId);
    if (!source) return;
    const subscription = this.fetches.fetch(source, job.file, request, job.state.have).subscribe({
      next: (progress) => {
        this.meters.count(job.file.messageId, source, progress.bytes);
        this.dispatch(job, { type: 'progress', requestId, ...progress });
      },
      complete: () => this.dispatch(job, { type: 'request-done', requestId }),
      error: (error: unknown) => this.dispatch(job, { type: 'request-failed', requestId, problem: problemOf(error) }),
    });
    job.fetches.set(requestId, subscription);
    subscription.add(() => job.fetches.delete(requestId));
  }
}
