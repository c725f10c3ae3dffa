import type { Problem } from '../../../../shared-kernel/errors/problem';
import { hasRoot } from '../../../../shared-kernel/files/attachment-path';
import type { PeerId } from '../../../../shared-kernel/ids';
import { NO_PIECES, type PieceSet } from '../../../../shared-kernel/pieces/piece-set';
import { allPieces } from '../../../../shared-kernel/pieces/pieces';
import type { Attachment } from '../../../../shared-kernel/records';
import type { Route } from '../file-view';
import type { Request } from './piece-scheduler';

/** What has been learnt of a peer that was tried. One that has not been is taken to have the whole file. */
export interface Tried {
  has: PieceSet;
  fault?: 'stalled' | 'declined' | 'corrupt' | 'gone' | 'unreachable';
  /** What went wrong at a relay, for the person to see. */
  problem?: Problem;
}

export interface Meter {
  holder: PeerId;
  route: Route;
  /** Since the last sample. */
  bytes: number;
  rate: number;
}

export interface Receiving {
  status: 'receiving';
  blocks: PieceSet;
  requests: readonly Request[];
  /** By source. */
  meters: ReadonlyMap<string, Meter>;
}

export type Phase =
  | { status: 'offered' | 'paused' | 'cancelled' | 'cancelled-by-sender' | 'complete' | 'lost' }
  /** For a place in the queue, or for someone who has it. */
  | { status: 'waiting' }
  | { status: 'opening' | 'finishing' }
  | Receiving
  | { status: 'failed' | 'disk-full'; problem: Problem };

export interface Download {
  size: number;
  /** Until it is, `have` counts pieces that nothing vouches for yet, and the download can't finish. */
  isRootKnown: boolean;
  uploader: PeerId | null;
  phase: Phase;
  have: PieceSet;
  tried: ReadonlyMap<PeerId, Tried>;
  nextRequestId: number;
  cursor?: number;
  onDemand: boolean;
  /** From just before its root became known, so that its sources need not earn their credit again. */
  earlyMeters?: Receiving['meters'];
  /** The same bytes are here under another name, so it can open with no holder. */
  hasTwin: boolean;
}

/** A source as the state machine sees it. */
export interface SourceInfo {
  id: string;
  holder: PeerId;
  route: Route;
  maxCredit: number;
  /** Open requests, from all downloads. Only a download that is receiving needs to know. */
  load?: number;
}

export type DownloadEvent =
  | { type: 'start'; onDemand: boolean }
  | { type: 'pause' | 'cancel' | 'admitted' | 'finished' | 'lost' | 'room-retry' | 'sources-changed' | 'twin-found' }
  | { type: 'opened'; have: PieceSet; blocks: PieceSet }
  | { type: 'store-failed'; problem: Problem }
  | { type: 'progress'; requestId: number; bytes: number; stored: PieceSet }
  | { type: 'request-done'; requestId: number }
  | { type: 'request-failed'; requestId: number; problem: Problem }
  | { type: 'holder-has'; holder: PeerId; has: PieceSet }
  | { type: 'holder-declined' | 'holder-returned'; holder: PeerId }
  | { type: 'piece-wanted'; piece: number }
  | { type: 'sample'; elapsedMs: number };

export type Effect =
  | { type: 'open' | 'finish' | 'close' | 'discard' | 'retry-for-room' }
  | { type: 'fetch'; request: Request }
  | { type: 'abort'; requestId: number }
  | { type: 'retry-holder'; holder: PeerId }
  | { type: 'save'; state: Attachment['state'] };

export interface Step {
  next: Download;
  effects: Effect[];
}

/** The state that a row stands for. `held` is what the store has of a file that is not complete. */
export function downloadOf({ size, root, uploaderPeerId, state }: Attachment, held = NO_PIECES): Download {
  const phase: Phase = { status: state === 'wanted' ? 'waiting' : state };
  const have = state === 'complete' ? allPieces(size) : held;
  return {
    size,
    isRootKnown: hasRoot({ root }),
    uploader: uploaderPeerId,
    phase,
    have,
    tried: new Map(),
    nextRequestId: 0,
    onDemand: false,
    hasTwin: false,
  };
}
