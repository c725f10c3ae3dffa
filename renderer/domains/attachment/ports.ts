import type { Observable } from 'rxjs';
import type { StoredFile } from '../../../shared-kernel/files/attachment-path';
import type { PeerId } from '../../../shared-kernel/ids';
import type { FileDigest, FileStoreApi, FileStoreEvent, Grant } from '../../../shared-kernel/ipc/file-store-contract';
import type { LaneApi, LaneEvent } from '../../../shared-kernel/ipc/lane-contract';
import type { PlacesApi } from '../../../shared-kernel/ipc/places-contract';
import type { PieceRange, PieceSet } from '../../../shared-kernel/pieces/piece-set';
import type { Attachment } from '../../../shared-kernel/records';
import type { Route } from './file-view';

/** Keeps verified pieces and reads ranges. */
export interface FileStore {
  api: FileStoreApi;
  events$: Observable<FileStoreEvent>;
  /** Where downloads can be written outside the store. */
  places?: PlacesApi;
  /** Takes in a picked file without its bytes crossing the page. */
  importGranted?: (input: { relativePath: string; grant: Grant; follow?: boolean }) => Promise<FileDigest>;
  /** Starts the work of `importGranted` on a large file, and gives that work up. */
  hashAhead?: (input: { grant: Grant }) => Promise<void>;
  dropHashedAhead?: (input: { grant: Grant }) => Promise<void>;
  /** For a file that was taken in with `follow`: the size that it has now where it was picked, and taking it in again. */
  sourceSize?: (input: { file: StoredFile }) => Promise<number | undefined>;
  importUpdate?: (input: { relativePath: string; from: StoredFile }) => Promise<FileDigest>;
}

/** Bytes that have arrived since the last report, and pieces that the store has verified and kept since then. */
export interface FetchProgress {
  bytes: number;
  stored: PieceSet;
}

/**
 * One way to get a holder's bytes into the store. A holder may have several at once.
 * Unsubscribing cancels. Failures are FerryErrors: the store's own, or `not-found`, `stalled`, `protocol`, `closed`.
 * A relay's are `gone`, `unreachable` and `corrupt`, each of which is shown to the person.
 */
export interface Source {
  readonly id: string;
  /** A relay's URL, or a peer id. A second running copy of a profile has its peer id and a suffix. */
  readonly holder: PeerId;
  readonly route: Route;
  /** The most pieces that may be asked of it and not yet stored. */
  readonly maxCredit: number;
  fetchHashes(file: Attachment, block: number): Observable<never>;
  /** `held` is how many of the file's bytes are already here. */
  fetch(file: Attachment, range: PieceRange, hints: { urgent: boolean; held: number }): Observable<FetchProgress>;
}

export interface SourceProvider {
  /** Called at every step of a download, so it must be quick, and give the same ids each time. */
  sourcesFor(file: Attachment): readonly Source[];
  /** A holder that is worth asking again for any file. Every download hears of it. */
  returned$: Observable<PeerId>;
  /** A holder that has newly been found for one file. */
  offered$: Observable<{ holder: PeerId; fileId: string }>;
}

export interface DirectLanes {
  api: LaneApi;
  events$: Observable<LaneEvent>;
}
