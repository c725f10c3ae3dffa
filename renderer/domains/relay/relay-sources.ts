import { ignoreElements, Subject, tap, type Observable } from 'rxjs';
import { NO_CONVERSATION, storedFileOf } from '../../../shared-kernel/files/attachment-path';
import { errorKind } from '../../../shared-kernel/errors/ferry-error';
import type { Records } from '../../../shared-kernel/ipc/records-contract';
import type { Attachment } from '../../../shared-kernel/records';
import { MAX_RELAYS } from '../../../shared-kernel/relay/relay-limits';
import type { StoredCopy } from '../../../shared-kernel/relay/stored-copy';
import type { FetchProgress, Source, SourceProvider } from '../attachment/ports';
import type { EventLog } from '../chat/event-log';
import { readEvent } from '../chat/signed-events';
import type { Log } from '../runtime/log';
import type { Timers } from '../runtime/timers';
import { Backoff } from './backoff';
import type { RelayEngine } from './engine/engine-contract';
import { runTask } from './run-task';

/** 16 MiB asked for at a time. */
const MAX_CREDIT = 64;

export interface RelaySourcesOptions {
  engine: RelayEngine;
  records: Records;
  events: EventLog;
  timers: Timers;
  log: Log;
}

/** Relays as sources of the files that they hold. A relay's address stands for it as a holder. */
export class RelaySources implements SourceProvider {
  readonly returned$ = new Subject<string>();
  private readonly sources = new Map<string, Source[]>();
  /** Messages whose `stored` events have been looked up, each with one of its files. */
  private readonly lookedUp = new Map<string, Attachment>();
  private readonly probes: Backoff;

  constructor(private readonly options: RelaySourcesOptions) {
    this.probes = new Backoff(options.timers);
    options.events.changes$.subscribe(({ changed }) => {
      for (const file of changed.flatMap(({ id }) => this.lookedUp.get(id) ?? [])) this.lookUp(file);
    });
  }

  sourcesFor(file: Attachment): readonly Source[] {
    if (file.conversationId !== NO_CONVERSATION && !this.lookedUp.has(file.messageId)) this.lookUp(file);
    return this.sources.get(file.id) ?? [];
  }

  /** Sets the copies of files, by file id. */
  offer(copies: ReadonlyMap<string, readonly StoredCopy[]>): void {
    for (const [fileId, ofFile] of copies)
      this.sources.set(
        fileId,
        ofFile.map((copy) => this.sourceOf(copy)),
      );
    for (const url of new Set([...copies.values()].flat().map((copy) => copy.url))) this.returned$.next(url);
  }

  private lookUp(file: Attachment): void {
    this.lookedUp.set(file.messageId, file);
    this.copiesOf(file).then(
      (copies) => this.offer(copies),
      (error: unknown) => this.options.log('Could not look for a stored copy', error),
    );
  }

  /** Only a message's author is believed about where its files are, and only about that message's. */
  private async copiesOf({
    conversationId,
    messageId,
    uploaderPeerId,
  }: Attachment): Promise<Map<string, StoredCopy[]>> {
    const { records } = this.options;
    const about = await records['get-events-about']({ conversationId, subjects: [messageId] });
    const bodies = about
      .toSorted((a, b) => a.seq - b.seq)
      .flatMap(({ event }) => readEvent(event) ?? [])
      .flatMap(({ head, body }) => (head.author === uploaderPeerId && body ? [body] : []));
    const announced = bodies.flatMap((body) => (body.type === 'message' ? body.content.files : []));
    const copies = new Map(announced.map(({ fileId }): [string, StoredCopy[]] => [fileId, []]));
    for (const { places, files } of bodies.flatMap((body) => (body.type === 'stored' ? [body.content] : []))) {
      for (const { fileId, body, hashes } of files) {
        const older = copies.get(fileId)?.filter(({ url }) => !places.some((place) => place.url === url));
        const newer = places.map((place) => ({ ...place, key: body.content_key, data: body.children, hashes }));
        if (older) copies.set(fileId, [...newer, ...older].slice(0, MAX_RELAYS));
      }
    }
    return copies;
  }

  private sourceOf(copy: StoredCopy): Source {
    const { engine } = this.options;
    const watched = (call: (task: string) => Promise<void>): Observable<FetchProgress> =>
      runTask(engine, call).pipe(
        tap({
          complete: () => this.probes.isWaiting(copy.url) || this.probes.clear(copy.url),
          error: (error: unknown) => errorKind(error) === 'unreachable' && this.awaitReturn(copy.url),
        }),
      );
    return {
      id: copy.url,
      holder: copy.url,
      route: 'relay',
      maxCredit: MAX_CREDIT,
      fetchHashes: (file, block) =>
        watched((task) => engine.api['fetch-hashes']({ task, file: storedFileOf(file), copy, block })).pipe(
          ignoreElements(),
        ),
      fetch: (file, [start, end]) =>
        watched((task) => engine.api['fetch-pieces']({ task, file: storedFileOf(file), copy, start, end })),
    };
  }

  /** Asks for nothing until the relay answers, so that its downloads wait quietly. */
  private awaitReturn(url: string): void {
    this.probes.later(url, () => {
      this.options.engine.api['check-mail']({ url, secrets: [] }).then(
        () => this.returned$.next(url),
        () => this.awaitReturn(url),
      );
    });
  }
}
