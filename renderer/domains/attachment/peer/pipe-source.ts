import { ignoreElements, Observable, type Subscriber } from 'rxjs';
import { FerryError } from '../../../../shared-kernel/errors/ferry-error';
import { randomHex, type PeerId } from '../../../../shared-kernel/ids';
import { WATCHDOG_MS } from '../../../../shared-kernel/limits';
import type { PieceRange } from '../../../../shared-kernel/pieces/piece-set';
import { bytesIn } from '../../../../shared-kernel/pieces/pieces';
import type { Attachment } from '../../../../shared-kernel/records';
import type { PeerLink } from '../../network/peer-link';
import type { Route } from '../file-view';
import type { FetchProgress, Source } from '../ports';
import type { Expectation, Inlet } from './inlets';

/** What all the pipes from one peer share. */
export interface PeerContext {
  holder: string;
  link: PeerLink;
  nextRequestId(): number;
  /** Told of each request, with how much of its file is still to come. */
  onDemand(remaining: number): void;
  onBytes(bytes: number): void;
}

export interface PipeOptions {
  /** Absent for the link's own connection. */
  pipe?: string;
  route: Route;
  maxCredit: number;
  inlet: Inlet;
  /** Where hashes come from, if this pipe can't carry them. */
  hashSource?: Source;
}

/** One pipe from a peer, as a source. Requests go over the chat channel, and name the pipe that is to answer. */
export class PipeSource implements Source {
  readonly id = randomHex(8);
  readonly holder: PeerId;
  maxCredit: number;
  route: Route;
  private readonly requests = new Map<number, { subscriber: Subscriber<FetchProgress>; owed: number }>();
  private quietMs = 0;
  private closed = false;

  constructor(
    private readonly peer: PeerContext,
    private readonly options: PipeOptions,
  ) {
    this.holder = peer.holder;
    this.route = options.route;
    this.maxCredit = options.maxCredit;
  }

  get busy(): boolean {
    return this.requests.size > 0;
  }

  fetchHashes(file: Attachment, block: number): Observable<never> {
    const { hashSource } = this.options;
    return (
      hashSource?.fetchHashes(file, block) ?? this.request(file, { hashes: block }, { held: 0 }).pipe(ignoreElements())
    );
  }

  fetch(file: Attachment, range: PieceRange, hints: { urgent: boolean; held: number }): Observable<FetchProgress> {
    return this.request(file, { pieces: range }, hints);
  }

  /** The watchdog. Only file data resets it: a peer could otherwise hold a place with pings alone. */
  hasStalled(elapsedMs: number): boolean {
    // Bytes that have arrived and wait for our own disk are no fault of the peer's.
    const waiting = [...this.requests.values()].some(({ owed }) => owed > 0);
    this.quietMs = waiting ? this.quietMs + elapsedMs : 0;
    return this.quietMs >= WATCHDOG_MS;
  }

  fail(error: FerryError, requestId?: number): void {
    const ids = requestId === undefined ? [...this.requests.keys()] : [requestId];
    if (requestId === undefined) this.quietMs = 0;
    for (const id of ids) this.requests.get(id)?.subscriber.error(error);
  }

  close(): void {
    this.closed = true;
    this.fail(closedError());
  }

  private request(
    file: Attachment,
    want: Expectation['want'],
    hints: { urgent?: boolean; held: number },
  ): Observable<FetchProgress> {
    return new Observable((subscriber) => {
      if (this.closed) return subscriber.error(closedError());
      const { link } = this.peer;
      const requestId = this.peer.nextRequestId();
      const request = { subscriber, owed: 'pieces' in want ? bytesIn(file.size, [want.pieces]) : 1 };
      this.requests.set(requestId, request);
      subscriber.add(() => {
        this.requests.delete(requestId);
        if (request.owed > 0) link.send({ type: 'file-cancel', fileId: file.id, requestId });
      });
      const ask = (): void =>
        link.send({ type: 'file-request', requestId, fileId: file.id, pipe: this.options.pipe, want, ...hints });
      subscriber.add(
        this.options.inlet({ requestId, file, want, ask }).subscribe({
          next: (progress) => {
            if (progress.bytes > 0) this.quietMs = 0;
            request.owed -= progress.bytes;
            this.peer.onBytes(progress.bytes);
            subscriber.next(progress);
          },
          error: (error: unknown) => subscriber.error(error),
          complete: () => subscriber.complete(),
        }),
      );
      this.peer.onDemand(file.size - hints.held);
    });
  }
}

function closedError(): FerryError {
  return new FerryError('closed.pipe');
}
