import { ignoreElements, Subject, tap, type Observable } from 'rxjs';
import { errorKind } from '../../../shared-kernel/errors/ferry-error';
import { NO_CONVERSATION, storedFileOf } from '../../../shared-kernel/files/attachment-path';
import type { Attachment } from '../../../shared-kernel/records';
import { MAX_OTHERS_RELAYS } from '../../../shared-kernel/relay/relay-limits';
import type { StoredCopy } from '../../../shared-kernel/relay/stored-copy';
import type { FetchProgress, Source, SourceProvider } from '../attachment/ports';
import type { Conversations } from '../chat/conversations';
import type { Live } from '../runtime/live';
import { Backoff, PATIENT_WAIT_MS } from './backoff';
import { CopyFinder, type CopyFinderOptions } from './copy-finder';
import type { RelayPlan } from './directory/relay-plan';
import type { RelayEngine } from './engine/engine-contract';
import { runTask } from './run-task';

/** 16 MiB asked for at a time. */
const MAX_CREDIT = 64;

export interface RelaySourcesOptions extends CopyFinderOptions {
  engine: RelayEngine;
  conversations: Conversations;
  plan$: Live<RelayPlan>;
}

/**
 * Relays as sources of the files that they hold. A relay's address stands for it as a holder. `startRelay` owns it
 * until the peer stops.
 */
export class RelaySources implements SourceProvider {
  readonly returned$ = new Subject<string>();
  readonly offered$ = new Subject<{ holder: string; fileId: string }>();
  private readonly sources = new Map<string, Source[]>();
  private readonly finder: CopyFinder;
  private readonly probes: Backoff;
  /** By relay that is out of reach: the conversations whose downloads wait for it, each until its last copy expires. */
  private readonly awaited = new Map<string, Map<string, number>>();
  /** Private addresses that a download has not been told of. */
  private readonly withheld = new Set<string>();

  constructor(private readonly options: RelaySourcesOptions) {
    this.probes = new Backoff(options.timers, PATIENT_WAIT_MS);
    this.finder = new CopyFinder(options, (copies) => this.offer(copies));
    options.plan$.subscribe((plan) => {
      for (const url of [...this.withheld])
        if (plan.permits(url) && this.withheld.delete(url)) this.returned$.next(url);
    });
  }

  sourcesFor(file: Attachment): readonly Source[] {
    const sources = this.sources.get(file.id) ?? [];
    // A share link's relays were chosen by whoever opened it.
    if (file.conversationId === NO_CONVERSATION) return sources;
    this.finder.follow(file);
    return sources.filter(({ holder: url }) => {
      const isPermitted = this.options.plan$.value.permits(url);
      if (!isPermitted) this.withheld.add(url);
      return isPermitted;
    });
  }

  /** Sets the copies of files, by file id. */
  offer(copies: ReadonlyMap<string, readonly StoredCopy[]>): void {
    for (const [fileId, ofFile] of copies) {
      if (ofFile.length === 0) this.sources.delete(fileId);
      else
        this.sources.set(
          fileId,
          ofFile.map((copy) => this.sourceOf(copy)),
        );
    }
    for (const [fileId, ofFile] of copies) for (const { url } of ofFile) this.offered$.next({ holder: url, fileId });
  }

  private sourceOf(copy: StoredCopy): Source {
    const { engine } = this.options;
    const watched = (file: Attachment, call: (task: string) => Promise<void>): Observable<FetchProgress> =>
      runTask(engine, call).pipe(
        tap({
          complete: () => this.awaited.has(copy.url) || this.probes.clear(copy.url),
          error: (error: unknown) => errorKind(error) === 'unreachable' && this.awaitReturn(copy, file.conversationId),
        }),
      );
    return {
      id: copy.url,
      holder: copy.url,
      route: 'relay',
      maxCredit: MAX_CREDIT,
      fetchHashes: (file, block) =>
        watched(file, (task) => engine.api['fetch-hashes']({ task, file: storedFileOf(file), copy, block })).pipe(
          ignoreElements(),
        ),
      fetch: (file, [start, end]) =>
        watched(file, (task) => engine.api['fetch-pieces']({ task, file: storedFileOf(file), copy, start, end })),
    };
  }

  /** Downloads wait quietly until the relay answers again. Past the cap, they wait for the person to press Retry. */
  private awaitReturn({ url, expiresAt }: StoredCopy, conversationId: string): void {
    const waiting = this.awaited.get(url);
    if (!waiting && this.awaited.size >= MAX_OTHERS_RELAYS) return;
    const until = Math.max(expiresAt, waiting?.get(conversationId) ?? 0);
    this.awaited.set(url, (waiting ?? new Map<string, number>()).set(conversationId, until));
    if (!waiting) this.probeLater(url);
  }

  private isStillAwaited(url: string): boolean {
    const { conversations, timers, plan$ } = this.options;
    const isOpen = (id: string): boolean =>
      id === NO_CONVERSATION || (conversations.find(id)?.left === false && plan$.value.permits(url));
    return [...(this.awaited.get(url) ?? [])].some(([id, until]) => until > timers.now() && isOpen(id));
  }

  private probeLater(url: string): void {
    this.probes.later(url, () => {
      if (!this.isStillAwaited(url)) return void this.awaited.delete(url);
      this.options.engine.api['check-mail']({ url, secrets: [] }).then(
        () => {
          this.awaited.delete(url);
          this.returned$.next(url);
        },
        () => this.probeLater(url),
      );
    });
  }
}
