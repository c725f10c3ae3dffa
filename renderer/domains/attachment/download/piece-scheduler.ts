import type { PeerId } from '../../../../shared-kernel/ids';
import { MAX_PIECES_PER_REQUEST, PIECE_BYTES } from '../../../../shared-kernel/limits';
import { blockOf, PIECES_PER_BLOCK } from '../../../../shared-kernel/pieces/merkle';
import {
  count,
  includes,
  intersect,
  NO_PIECES,
  span,
  subtract,
  union,
} from '../../../../shared-kernel/pieces/piece-set';
import type { PieceRange, PieceSet } from '../../../../shared-kernel/pieces/piece-set';

/** A source may owe this long's worth of its measured speed. */
const CREDIT_SECONDS = 1;
/**
 * A lane's requests go by the chat channel, against its flood of acknowledgements, and one that is lost three times
 * is three seconds late. So a lane owes more, in shorter requests: it has work for that long.
 */
const LANE = { creditSeconds: 4, requestSeconds: 0.25, mostRequests: 16 };
const MIN_CREDIT = 2;
const URGENT_PIECES = 4;
/** A request is not second-guessed before it has had time to show its speed. */
const STEAL_AFTER_MS = 500;

export interface Request {
  id: number;
  sourceId: string;
  holder: PeerId;
  want: { pieces: PieceRange } | { hashes: number };
  /** Of the pieces asked for, those that this source has not yet delivered. */
  pending: PieceSet;
  urgent: boolean;
  ageMs: number;
}

export interface Candidate {
  id: string;
  holder: PeerId;
  /** What its holder is believed to have. */
  has: PieceSet;
  /** Bytes a second that it has been giving this download. */
  rate: number;
  maxCredit: number;
  isLane: boolean;
  /** No download is waiting on it. */
  idle: boolean;
}

export interface Swarm {
  missing: PieceSet;
  /** The blocks of hashes held. Pieces outside them can't be verified yet, so are not asked for. */
  blocks: PieceSet;
  requests: readonly Request[];
  nextRequestId: number;
  /** The piece that a player last asked for. */
  cursor?: number;
  /** Fetch nothing but what is at the cursor. */
  onDemand: boolean;
}

/** The receiver's grant: how many pieces a source may have been asked for that the store has not yet taken. */
export function creditOf({ rate, maxCredit, isLane }: Pick<Candidate, 'rate' | 'maxCredit' | 'isLane'>): number {
  const seconds = isLane ? LANE.creditSeconds : CREDIT_SECONDS;
  const earned = Math.max(Math.ceil((rate * seconds) / PIECE_BYTES), maxCredit / 16);
  return Math.floor(Math.min(maxCredit, Math.max(MIN_CREDIT, earned)));
}

function requestSize({ rate, isLane }: Candidate, credit: number): number {
  const forLane = Math.max((rate * LANE.requestSeconds) / PIECE_BYTES, credit / LANE.mostRequests);
  // At least two requests to a credit: one is on its way back while the other is being sent.
  return Math.ceil(Math.min(MAX_PIECES_PER_REQUEST, credit / 2, isLane ? forLane : Infinity));
}

function pendingIn(requests: readonly Request[]): PieceSet {
  return union(
    NO_PIECES,
    requests.flatMap(({ pending }) => pending),
  );
}

/** The first run of `pieces` from the cursor on, or else from the start. */
function nextRun(pieces: PieceSet, cursor = 0, most: number): PieceRange | undefined {
  const [start, end] = subtract(pieces, span(0, cursor))[0] ?? pieces[0] ?? [];
  return start === undefined || end === undefined ? undefined : [start, Math.min(end, start + most)];
}

class Plan {
  readonly requests: Request[];
  private readonly verifiable: PieceSet;

  constructor(
    private readonly swarm: Swarm,
    private readonly candidates: readonly Candidate[],
  ) {
    this.requests = [...swarm.requests];
    this.verifiable = swarm.blocks.map(([start, end]) => [start * PIECES_PER_BLOCK, end * PIECES_PER_BLOCK]);
  }

  /** Goes over the credit, and repeats an ordinary request if need be: a player should not wait in line. */
  serveCursor(): void {
    const { cursor, missing } = this.swarm;
    if (cursor === undefined) return;
    const wanted = subtract(missing, pendingIn(this.requests.filter(({ urgent }) => urgent)));
    const source = this.candidates.toSorted((a, b) => b.rate - a.rate).find(({ has }) => includes(has, cursor));
    if (!source || !includes(wanted, cursor)) return;
    this.askForHashes(source, cursor);
    const run = intersect(
      intersect(wanted, source.has),
      intersect(this.verifiable, span(cursor, cursor + URGENT_PIECES)),
    )[0];
    if (run) this.add(source, { pieces: run }, true);
  }

  fill(source: Candidate): void {
    const credit = creditOf(source);
    const size = requestSize(source, credit);
    while (this.owedBy(source.id) + size <= credit) {
      const open = intersect(subtract(this.swarm.missing, pendingIn(this.requests)), source.has);
      const rare = subtract(open, this.heldByPartialHolders(source));
      const choice = rare.length > 0 ? rare : open;
      const [first] = nextRun(choice, this.swarm.cursor, size) ?? [];
      if (first === undefined) return;
      this.askForHashes(source, first);
      const ahead = first + PIECES_PER_BLOCK / 2;
      if (includes(open, ahead)) this.askForHashes(source, ahead);
      const run = nextRun(intersect(choice, this.verifiable), this.swarm.cursor, size);
      if (!run) return;
      this.add(source, { pieces: run }, false);
    }
  }

  /** With nothing left to ask for, an idle source takes over the tail of what a slower one still owes. */
  steal(thief: Candidate): void {
    if (!thief.idle || this.requests.some(({ sourceId }) => sourceId === thief.id)) return;
    const secondsForOne = thief.rate > 0 ? PIECE_BYTES / thief.rate : 0.5;
    const slow = this.requests
      .map((request) => ({ request, seconds: this.secondsOwedBy(request.sourceId) }))
      .filter(({ request, seconds }) => request.ageMs >= STEAL_AFTER_MS && seconds > 1.5 * secondsForOne)
      .sort((a, b) => b.seconds - a.seconds || b.request.id - a.request.id);
    const inGoodHands = pendingIn(this.requests.filter((other) => !slow.some(({ request }) => request === other)));
    const stealable = subtract(intersect(this.swarm.missing, thief.has), inGoodHands);
    for (const { request, seconds } of slow) {
      const [start, end] = intersect(request.pending, stealable).at(-1) ?? [];
      if (start === undefined || end === undefined) continue;
      const share = Math.min(creditOf(thief), MAX_PIECES_PER_REQUEST, Math.ceil(seconds / secondsForOne / 2));
      return this.add(thief, { pieces: [Math.max(start, end - share), end] }, request.urgent);
    }
  }

  /** Pieces that only whole holders have go first, which leaves partial holders something to give. */
  private heldByPartialHolders({ holder }: Candidate): PieceSet {
    const partial = this.candidates.filter(
      (other) => other.holder !== holder && subtract(this.swarm.missing, other.has).length > 0,
    );
    return union(
      NO_PIECES,
      partial.flatMap(({ has }) => has),
    );
  }

  /** Each holder is asked, so that a silent one holds nobody else up. */
  private askForHashes(source: Candidate, piece: number): void {
    const block = blockOf(piece);
    const asked = this.requests.some(
      ({ holder, want }) => holder === source.holder && 'hashes' in want && want.hashes === block,
    );
    if (!asked && !includes(this.swarm.blocks, block)) this.add(source, { hashes: block }, false);
  }

  private owedBy(sourceId: string): number {
    return this.requests.reduce(
      (sum, request) => sum + (request.sourceId === sourceId ? count(request.pending) : 0),
      0,
    );
  }

  private secondsOwedBy(sourceId: string): number {
    return (
      (this.owedBy(sourceId) * PIECE_BYTES) / Math.max(1, this.candidates.find(({ id }) => id === sourceId)?.rate ?? 0)
    );
  }

  private add({ id: sourceId, holder }: Candidate, want: Request['want'], urgent: boolean): void {
    const id = this.swarm.nextRequestId + this.requests.length - this.swarm.requests.length;
    this.requests.push({
      id,
      sourceId,
      holder,
      want,
      pending: 'pieces' in want ? [want.pieces] : NO_PIECES,
      urgent,
      ageMs: 0,
    });
  }
}

/** The requests to make now. Earlier candidates get the first pick. */
export function planRequests(swarm: Swarm, candidates: readonly Candidate[]): Request[] {
  const plan = new Plan(swarm, candidates);
  plan.serveCursor();
  if (!swarm.onDemand) for (const source of candidates) plan.fill(source);
  for (const source of candidates.toSorted((a, b) => b.rate - a.rate)) plan.steal(source);
  return plan.requests.slice(swarm.requests.length);
}

/** Whether all that a request is still to bring has come by another way. */
export function isOvertaken({ want, pending }: Request, swarm: Pick<Swarm, 'missing' | 'blocks'>): boolean {
  if ('hashes' in want) return includes(swarm.blocks, want.hashes);
  return pending.length > 0 && intersect(pending, swarm.missing).length === 0;
}
