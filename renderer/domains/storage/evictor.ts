import { auditTime, BehaviorSubject, interval, merge, Subject } from 'rxjs';
import { storedFileOf } from '../../../shared-kernel/files/attachment-path';
import type { PeerId } from '../../../shared-kernel/ids';
import type { FileStoreApi } from '../../../shared-kernel/ipc/file-store-contract';
import type { Attachment, Keep } from '../../../shared-kernel/records';
import { SerialQueue } from '../../../shared-kernel/scheduling/serial-queue';
import type { LocalFiles } from '../attachment/local-files';
import type { Conversations } from '../chat/conversations';
import type { Network } from '../network/network';
import type { Log } from '../runtime/log';
import { evictionOrder, type Evictable } from './eviction-order';
import { usageOf } from './usage';

/** A file is taken to be in use for this long after it was. */
const IN_USE_MS = 10 * 60_000;
/** One that was read this lately is being played, saved or served. */
const READING_MS = 5000;
const SOON_MS = 2000;
const RECHECK_MS = 5 * 60_000;

export interface EvictorOptions {
  me: PeerId;
  api: FileStoreApi;
  files: LocalFiles;
  conversations: Conversations;
  network: Network;
  log: Log;
}

/** Keeps the store within its limit, and free of the files that the person would rather fetch on demand. */
export class Evictor {
  /** In bytes; 0 is no limit. */
  readonly limit$ = new BehaviorSubject(0);
  readonly evicted$ = new Subject<void>();
  private readonly turns = new SerialQueue();
  private readonly soon$ = new Subject<void>();
  /** Whatever was used before the app started, or before the person last changed a rule, is no longer in use. */
  private decidedAt = Date.now();
  /** Whether the last run left something for a later one. */
  private unfinished = false;

  constructor(private readonly options: EvictorOptions) {
    merge(options.files.completed$, options.network.linked$, interval(RECHECK_MS)).subscribe((cause) => {
      const arrived = typeof cause === 'object' && 'root' in cause;
      if (this.unfinished || (arrived && (this.limit$.value > 0 || this.keepOf(cause) === 'never'))) this.soon$.next();
    });
    this.soon$.pipe(auditTime(SOON_MS)).subscribe(() => void this.run());
  }

  /** For when a rule has changed. */
  decide(): Promise<void> {
    this.decidedAt = Date.now();
    return this.run();
  }

  run(): Promise<void> {
    return this.turns
      .run('eviction', () => this.evict())
      .catch((error: unknown) => this.options.log('Could not free space', error));
  }

  private keepOf(file: Attachment): Keep | undefined {
    return file.keep ?? this.options.conversations.find(file.conversationId)?.keep;
  }

  private async evict(): Promise<void> {
    const { api, files, me } = this.options;
    if (files.locked$.value) return;
    const limit = this.limit$.value || Infinity;
    const received = (await files.catalog.survey({ state: 'complete' })).filter(
      ({ state, uploaderPeerId }) => state === 'complete' && uploaderPeerId !== me,
    );
    this.unfinished = received.some((file) => this.keepOf(file) === 'never');
    if (limit === Infinity && !this.unfinished) return;
    // With nobody to vouch for a file, none can go.
    if (this.options.network.links$.value.length === 0) return void (this.unfinished = true);

    const { files: stored, readAt } = await api['list-files']();
    const now = Date.now();
    const evictable = received.map((file): Evictable => {
      const lastRead = readAt[file.relativePath] ?? 0;
      const isBusy = now - lastRead < READING_MS || files.isBeingServed(file);
      if (isBusy) this.soon$.next();
      return {
        file,
        usedAt: Math.max(file.usedAt ?? file.createdAt, lastRead),
        keep: isBusy ? 'always' : this.keepOf(file),
      };
    });
    let excess = usageOf(stored).bytes - limit;
    for (const { files: family, frees, unwanted } of evictionOrder(
      stored,
      evictable,
      Math.max(this.decidedAt, now - IN_USE_MS),
    )) {
      if ((unwanted || excess > 0) && (await this.evictAll(family))) excess -= frees;
    }
    this.unfinished ||= excess > 0;
  }

  private async evictAll(family: readonly Attachment[]): Promise<boolean> {
    const { api, files } = this.options;
    for (const file of family) if (!(await files.isHeldElsewhere(file))) return false;
    for (const { id, usedAt } of family) {
      const file = await files.catalog.find(id);
      // It may have been opened, kept or deleted while the peers were being asked.
      if (file?.state !== 'complete' || this.keepOf(file) === 'always' || file.usedAt !== usedAt) return false;
      files.update(file, { state: 'offered', evicted: true });
      await api['evict-file']({ file: storedFileOf(file) });
    }
    this.evicted$.next();
    return true;
  }
}
