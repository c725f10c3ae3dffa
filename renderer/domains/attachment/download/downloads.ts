import {
  concatMap,
  finalize,
  interval,
  queueScheduler,
  Subject,
  tap,
  timer,
  type Observable,
  type Subscription,
} from 'rxjs';
import { storedFileOf } from '../../../../shared-kernel/files/attachment-path';
import { problemOf } from '../../../../shared-kernel/errors/ferry-error';
import { PIECE_BYTES } from '../../../../shared-kernel/limits';
import { NO_PIECES, type PieceSet } from '../../../../shared-kernel/pieces/piece-set';
import { bytesIn } from '../../../../shared-kernel/pieces/pieces';
import type { RateLimiter } from '../../../../shared-kernel/scheduling/rate-limiter';
import type { Attachment } from '../../../../shared-kernel/records';
import type { Log } from '../../runtime/log';
import type { Timers } from '../../runtime/timers';
import type { Progress } from '../file-view';
import type { FetchProgress, FileStore, Source } from '../ports';
import { isShown, SAMPLE_MS } from '../speed';
import { canProceed, step } from './download';
import { progressOf } from './download-progress';
import { DownloadQueue } from './download-queue';
import { downloadOf, type Download, type DownloadEvent, type Effect, type SourceInfo } from './download-state';
import { MessageMeters } from './meters';
import type { Request } from './piece-scheduler';

const ROOM_RETRY_MS = 5000;
const STALLED_HOLDER_RETRY_MS = 10_000;

export interface DownloadsOptions {
  store: FileStore;
  sourcesFor(file: Attachment): readonly Source[];
  save(file: Attachment, state: Attachment['state']): void;
  limiter: RateLimiter;
  timers: Timers;
  log: Log;
}

interface Job {
  file: Attachment;
  size: number;
  state: Download;
  fetches: Map<number, Subscription>;
  /** Counts store calls, so that the answer to one that has been overtaken is ignored. */
  turn: number;
}

/** The shell around the download state machine: feeds it events, runs its effects and keeps the queue. */
export class Downloads {
  /** A file whose progress should be shown again. */
  readonly changed$ = new Subject<Attachment>();
  private readonly jobs = new Map<string, Job>();
  private readonly queue = new DownloadQueue<Job>();
  private readonly load = new Map<string, number>();
  private readonly meters = new MessageMeters();
  private sampling: Subscription | undefined;

  constructor(private readonly options: DownloadsOptions) {}

  /** Takes up a download that an earlier run left. */
  restore(file: Attachment, have: PieceSet): void {
    if (!this.jobs.has(file.id)) this.dispatch(this.add(file, have), { type: 'sources-changed' });
  }

  send(file: Attachment, event: DownloadEvent): void {
    this.dispatch(this.jobs.get(file.id) ?? this.add(file, NO_PIECES), event);
  }

  /** For news of a file, which matters only if it is being downloaded. */
  tell(fileId: string, isFrom: (file: Attachment) => boolean, event: DownloadEvent): void {
    const job = this.jobs.get(fileId);
    if (job && isFrom(job.file)) this.dispatch(job, event);
  }

  tellAll(event: DownloadEvent): void {
    for (const job of [...this.jobs.values()]) this.dispatch(job, event);
  }

  /** For files that are being deleted. */
  drop(matches: (file: Attachment) => boolean): void {
    for (const job of this.jobs.values()) {
      if (!matches(job.file)) continue;
      this.jobs.delete(job.file.id);
      this.queue.set(job, 'idle');
      for (const fetch of job.fetches.values()) fetch.unsubscribe();
    }
    this.admit();
  }

  progress(file: Attachment): Omit<Progress, 'uploads'> {
    const job = this.jobs.get(file.id);
    const progress = progressOf(job?.state ?? downloadOf(file), job ? this.queue.isReady(job) : true);
    return progress.status === 'receiving' ? { ...progress, together: this.meters.of(file.messageId) } : progress;
  }

  /** The pieces that can be served now. */
  servable(file: Attachment): PieceSet {
    return (this.jobs.get(file.id)?.state ?? downloadOf(file)).have;
  }

  private add(file: Attachment, have: PieceSet): Job {
    const job = { file, size: file.size, state: downloadOf(file, have), fetches: new Map(), turn: 0 };
    this.jobs.set(file.id, job);
    return job;
  }

  /** An effect can raise an event at once; the queue scheduler holds it until the step in hand is done. */
  private dispatch(job: Job, event: DownloadEvent): void {
    queueScheduler.schedule(() => {
      if (this.jobs.get(job.file.id) !== job) return;
      const sources = this.options.sourcesFor(job.file);
      const infos = sources.map((source) => this.infoOf(source));
      const before = job.state.phase.status;
      const { next, effects } = step(job.state, event, infos);
      const { status } = next.phase;
      const ready = status === 'waiting' && canProceed(next, infos);
      job.state = next;
      this.queue.set(
        job,
        ready ? 'ready' : ['opening', 'receiving', 'finishing'].includes(status) ? 'running' : 'idle',
      );
      for (const effect of effects) this.run(job, effect, sources);
      // From here on its row says all that there is to say.
      if (status === 'complete' || status === 'offered' || status === 'lost') this.jobs.delete(job.file.id);
      if (status !== before || status === 'paused' || status === 'waiting') this.changed$.next(job.file);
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

  private infoOf({ id, holder, route, maxCredit }: Source): SourceInfo {
    const limit = this.options.limiter.rate();
    const allowed = limit > 0 ? Math.max(1, Math.floor(limit / PIECE_BYTES)) : Infinity;
    return { id, holder, route, maxCredit: Math.min(maxCredit, allowed), load: this.load.get(id) ?? 0 };
  }

  private run(job: Job, effect: Effect, sources: readonly Source[]): void {
    const { api } = this.options.store;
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
        return void (effect.type === 'close' ? api['close-download']({ file }) : api['delete-file'](file)).catch(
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
        return this.options.save(job.file, effect.state);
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

  private fetch(job: Job, { id: requestId, sourceId, want, urgent }: Request, sources: readonly Source[]): void {
    const source = sources.find(({ id }) => id === sourceId);
    if (!source) return;
    const fetch$ =
      'hashes' in want
        ? source.fetchHashes(job.file, want.hashes)
        : this.paced(
            bytesIn(job.size, [want.pieces]),
            source.fetch(job.file, want.pieces, { urgent, held: bytesIn(job.size, job.state.have) }),
          );
    this.addLoad(sourceId, 1);
    const subscription = fetch$
      .pipe(
        finalize(() => {
          job.fetches.delete(requestId);
          this.addLoad(sourceId, -1);
        }),
      )
      .subscribe({
        next: (progress) => {
          this.meters.count(job.file.messageId, source, progress.bytes);
          this.dispatch(job, { type: 'progress', requestId, ...progress });
        },
        complete: () => this.dispatch(job, { type: 'request-done', requestId }),
        error: (error: unknown) =>
          this.dispatch(job, {
            type: 'request-failed',
            requestId,
            problem: problemOf(error),
          }),
      });
    if (!subscription.closed) job.fetches.set(requestId, subscription);
  }

  /** The download limit works by holding requests back. */
  private paced(bytes: number, fetch$: Observable<FetchProgress>): Observable<FetchProgress> {
    const waitMs = this.options.limiter.reserve(bytes);
    let unused = bytes;
    return (waitMs > 0 ? timer(waitMs, this.options.timers).pipe(concatMap(() => fetch$)) : fetch$).pipe(
      tap((progress) => (unused -= progress.bytes)),
      finalize(() => this.options.limiter.refund(unused)),
    );
  }

  private addLoad(sourceId: string, change: number): void {
    const load = (this.load.get(sourceId) ?? 0) + change;
    if (load > 0) this.load.set(sourceId, load);
    else this.load.delete(sourceId);
  }
}
