import type { Problem } from '../../../../shared-kernel/errors/problem';
import { kindOf } from '../../../../shared-kernel/errors/ferry-error';
import type { PeerId } from '../../../../shared-kernel/ids';
import { PIECES_PER_BLOCK } from '../../../../shared-kernel/pieces/merkle';
import { intersect, NO_PIECES, span, subtract, union, type PieceSet } from '../../../../shared-kernel/pieces/piece-set';
import { allPieces } from '../../../../shared-kernel/pieces/pieces';
import type { Route } from '../file-view';
import type { Download, DownloadEvent, Effect, Phase, Receiving, SourceInfo, Step, Tried } from './download-state';
import { sampled } from './meters';
import { isOvertaken, planRequests, type Candidate, type Request } from './piece-scheduler';

type Status = Phase['status'];
const UNDER_WAY: readonly Status[] = ['waiting', 'opening', 'receiving', 'disk-full'];

function stay(next: Download): Step {
  return { next, effects: [] };
}

function missingIn({ size, have }: Download): PieceSet {
  return subtract(allPieces(size), have);
}

function believedHeld(download: Download, holder: PeerId): PieceSet {
  return download.tried.get(holder)?.has ?? allPieces(download.size);
}

/** Whether these sources could complete it, or bring it closer. */
export function canProceed(download: Download, sources: readonly SourceInfo[]): boolean {
  const missing = missingIn(download);
  const isUseful = ({ holder }: SourceInfo): boolean => intersect(missing, believedHeld(download, holder)).length > 0;
  if (missing.length === 0) return download.isRootKnown;
  // From the end, where the holders that have not been tried yet are.
  return sources.findLast(isUseful) !== undefined;
}

/** Whether it waits only for a place in the queue. */
export function isReady(download: Download, sources: readonly SourceInfo[]): boolean {
  return download.phase.status === 'waiting' && (download.hasTwin || canProceed(download, sources));
}

/** Moves to another phase, letting go of whatever this one holds. */
function enter(download: Download, phase: Phase, ...then: Effect[]): Step {
  const from = download.phase;
  const aborts =
    from.status === 'receiving' ? from.requests.map(({ id }): Effect => ({ type: 'abort', requestId: id })) : [];
  const closes = ['opening', 'receiving'].includes(from.status) && phase.status !== 'finishing';
  return {
    next: { ...download, phase },
    effects: [...aborts, ...(closes ? [{ type: 'close' } as const] : []), ...then],
  };
}

function withTried(download: Download, holder: PeerId, tried: Tried | undefined): Download {
  // Only the person's own Retry forgives a bad piece or overrides a refusal.
  if (['corrupt', 'declined'].includes(download.tried.get(holder)?.fault ?? '')) return download;
  if (!tried && !download.tried.has(holder)) return download;
  const next = new Map(download.tried);
  if (tried) next.set(holder, tried);
  else next.delete(holder);
  return { ...download, tried: next };
}

function withHave(download: Download, have: PieceSet): Download {
  return { ...download, have };
}

function storeFailed(download: Download, problem: Problem): Step {
  const kind = kindOf(problem);
  if (kind === 'disk-full') return enter(download, { status: 'disk-full', problem }, { type: 'retry-for-room' });
  // The store itself has stopped, and the page is about to be loaded afresh: the file is still wanted then.
  if (kind === 'disconnected') return enter(download, { status: 'failed', problem });
  return enter(download, { status: 'failed', problem }, { type: 'save', state: 'offered' });
}

function requestFailed(download: Download, { holder, want }: Request, problem: Problem, route?: Route): Step {
  const kind = kindOf(problem);
  switch (kind) {
    case 'closed':
      return stay(download);
    case 'not-found': {
      const asked =
        'pieces' in want ? [want.pieces] : span(want.hashes * PIECES_PER_BLOCK, (want.hashes + 1) * PIECES_PER_BLOCK);
      const has = believedHeld(download, holder);
      // Its own account of what it has is believed, unless that includes all that it has just refused.
      const contradicts = 'hashes' in want ? intersect(asked, has).length > 0 : subtract(asked, has).length === 0;
      return stay(contradicts ? withTried(download, holder, { has: subtract(has, asked) }) : download);
    }
    case 'stalled':
      return {
        next: withTried(download, holder, { has: NO_PIECES, fault: 'stalled' }),
        effects: [{ type: 'retry-holder', holder }],
      };
    case 'gone':
    case 'unreachable':
      return stay(withTried(download, holder, { has: NO_PIECES, fault: kind, problem }));
    case 'corrupt':
    case 'protocol': {
      const shown = route === 'relay' ? problem : undefined;
      return stay(withTried(download, holder, { has: NO_PIECES, fault: 'corrupt', problem: shown }));
    }
    default:
      return storeFailed(download, problem);
  }
}

function whileReceiving(download: Download, phase: Receiving, event: DownloadEvent): Step {
  const at = (change: Partial<Receiving>): Download => ({ ...download, phase: { ...phase, ...change } });
  if (event.type === 'sample') {
    const meters = new Map([...phase.meters].map(([id, meter]) => [id, sampled(meter, event.elapsedMs)]));
    return stay(
      at({ meters, requests: phase.requests.map((one) => ({ ...one, ageMs: one.ageMs + event.elapsedMs })) }),
    );
  }
  const request = 'requestId' in event ? phase.requests.find(({ id }) => id === event.requestId) : undefined;
  if (!request) return stay(download);
  const others = phase.requests.filter((other) => other !== request);
  if (event.type === 'request-failed')
    return requestFailed(at({ requests: others }), request, event.problem, phase.meters.get(request.sourceId)?.route);
  if (event.type === 'progress') {
    const meters = new Map(phase.meters);
    const meter = meters.get(request.sourceId);
    if (meter) meters.set(request.sourceId, { ...meter, bytes: meter.bytes + event.bytes });
    const requests = [...others, { ...request, pending: subtract(request.pending, event.stored) }];
    return stay(withHave(at({ meters, requests }), union(download.have, event.stored)));
  }
  const blocks =
    'hashes' in request.want ? union(phase.blocks, span(request.want.hashes, request.want.hashes + 1)) : phase.blocks;
  return stay(at({ blocks, requests: others }));
}

function react(download: Download, event: DownloadEvent): Step {
  const { phase } = download;
  const during = (statuses: readonly Status[], then: () => Step): Step =>
    statuses.includes(phase.status) ? then() : stay(download);
  switch (event.type) {
    case 'start': {
      if (phase.status === 'complete' || phase.status === 'finishing') return stay(download);
      const onDemand = event.onDemand && (download.onDemand || !UNDER_WAY.includes(phase.status));
      if (phase.status === 'opening' || phase.status === 'receiving') return stay({ ...download, onDemand });
      return enter(
        { ...download, onDemand, tried: new Map() },
        { status: 'waiting' },
        { type: 'save', state: 'wanted' },
      );
    }
    case 'pause':
      return during(UNDER_WAY, () => enter(download, { status: 'paused' }, { type: 'save', state: 'paused' }));
    case 'cancel':
      return during([...UNDER_WAY, 'paused', 'failed', 'cancelled-by-sender'], () =>
        enter(
          withHave(download, NO_PIECES),
          { status: 'cancelled' },
          { type: 'discard' },
          { type: 'save', state: 'offered' },
        ),
      );
    case 'admitted':
      return during(['waiting'], () => enter(download, { status: 'opening' }, { type: 'open' }));
    case 'opened':
      return during(['opening'], () =>
        stay({
          ...withHave(download, event.have),
          hasTwin: false,
          earlyMeters: undefined,
          phase: { status: 'receiving', blocks: event.blocks, requests: [], meters: download.earlyMeters ?? new Map() },
        }),
      );
    case 'finished':
      return during(['finishing'], () => enter(download, { status: 'complete' }, { type: 'save', state: 'complete' }));
    case 'store-failed':
      return during(['opening', 'finishing'], () => storeFailed(download, event.problem));
    case 'room-retry':
      return during(['disk-full'], () => enter(download, { status: 'waiting' }));
    case 'lost':
      return during(['complete'], () =>
        enter(withHave(download, NO_PIECES), { status: 'lost' }, { type: 'save', state: 'lost' }),
      );
    case 'holder-has':
      return stay(withTried(download, event.holder, { has: event.has }));
    case 'holder-returned':
      return stay(withTried(download, event.holder, undefined));
    case 'holder-declined':
      return during(UNDER_WAY, () => stay(withTried(download, event.holder, { has: NO_PIECES, fault: 'declined' })));
    case 'piece-wanted':
      return stay({ ...download, cursor: event.piece });
    case 'twin-found':
      return during(['waiting', 'opening'], () => stay({ ...download, hasTwin: true }));
    case 'sources-changed':
      return stay(download);
    case 'sample':
    case 'progress':
    case 'request-done':
    case 'request-failed':
      return phase.status === 'receiving' ? whileReceiving(download, phase, event) : stay(download);
  }
}

function candidatesFor(download: Download, phase: Receiving, sources: readonly SourceInfo[]): Candidate[] {
  const isUploader = ({ holder }: SourceInfo): number => Number(holder === download.uploader);
  // A relay costs its owner bandwidth, so it is asked only for what no peer can give.
  const peers = sources.filter(({ route }) => route !== 'relay');
  return (canProceed(download, peers) ? peers : sources)
    .toSorted((a, b) => isUploader(b) - isUploader(a) || (a.load ?? 0) - (b.load ?? 0))
    .map(({ id, holder, route, maxCredit, load }) => {
      const rate = phase.meters.get(id)?.rate ?? 0;
      return {
        id,
        holder,
        maxCredit,
        rate,
        isLane: route === 'direct',
        has: believedHeld(download, holder),
        idle: !load,
      };
    });
}

function keepBusy(download: Download, phase: Receiving, sources: readonly SourceInfo[]): Step {
  const { nextRequestId, cursor, onDemand } = download;
  const known = { missing: missingIn(download), blocks: phase.blocks };
  const dropped = phase.requests.filter(
    (request) => download.tried.get(request.holder)?.fault ?? isOvertaken(request, known),
  );
  const kept = phase.requests.filter((request) => !dropped.includes(request));
  const added = planRequests(
    { ...known, requests: kept, nextRequestId, cursor, onDemand },
    candidatesFor(download, phase, sources),
  );
  const requests = [...kept, ...added];
  const meters = new Map(
    [...phase.meters].filter(
      ([id, meter]) => meter.rate + meter.bytes > 0 || requests.some(({ sourceId }) => sourceId === id),
    ),
  );
  for (const { id, holder, route } of sources) {
    if (added.some(({ sourceId }) => sourceId === id))
      meters.set(id, { bytes: 0, rate: 0, ...meters.get(id), holder, route });
  }
  return {
    next: { ...download, nextRequestId: nextRequestId + added.length, phase: { ...phase, requests, meters } },
    effects: [
      ...dropped.map(({ id }): Effect => ({ type: 'abort', requestId: id })),
      ...added.map((request): Effect => ({ type: 'fetch', request })),
    ],
  };
}

/** What follows by itself from where a download stands. */
function advance(download: Download, sources: readonly SourceInfo[]): Step {
  const { phase, tried } = download;
  if (phase.status !== 'receiving' && phase.status !== 'waiting') return stay(download);
  if (phase.status === 'receiving' && download.isRootKnown && missingIn(download).length === 0)
    return enter(download, { status: 'finishing' }, { type: 'finish' });
  const isOwed = phase.status === 'receiving' && phase.requests.some(({ holder }) => !tried.get(holder)?.fault);
  if (isOwed || download.hasTwin || canProceed(download, sources))
    return phase.status === 'receiving' ? keepBusy(download, phase, sources) : stay(download);
  return [...tried.values()].some(({ fault }) => fault === 'declined')
    ? enter(download, { status: 'cancelled-by-sender' }, { type: 'save', state: 'offered' })
    : enter(download, { status: 'waiting' });
}

/** `sources` are those that may be asked now. */
export function step(download: Download, event: DownloadEvent, sources: readonly SourceInfo[]): Step {
  const reacted = react(download, event);
  // Bytes alone change nothing but the meter, and they are by far the most frequent event.
  if (event.type === 'progress' && event.stored.length === 0) return reacted;
  const { next, effects } = advance(reacted.next, sources);
  return { next, effects: [...reacted.effects, ...effects] };
}
