import * as fc from 'fast-check';
import { expect, it } from 'vitest';
import { PIECE_BYTES, WATCHDOG_MS } from '../../../../shared-kernel/limits';
import { blockOf } from '../../../../shared-kernel/pieces/merkle';
import { includes, piecesOf, span, subtract, union } from '../../../../shared-kernel/pieces/piece-set';
import { SAMPLE_MS } from '../speed';
import { canProceed, step } from './download';
import { downloadOf } from './download-state';

/** The real state machine, among peers that move `speed` pieces a tick, and a store that knows which are right. */
function simulate(pieces, peers, incidents = []) {
  const disk = { have: [], blocks: [], open: false, finished: false, fetched: 0 };
  const inbox = [{ type: 'start', onDemand: false }];
  const timers = [];
  let state = downloadOf({ size: pieces * PIECE_BYTES, uploaderPeerId: '0', state: 'offered' });
  let tick = 0;
  peers = peers.map((peer, index) => ({
    online: true,
    has: span(0, pieces),
    ...peer,
    id: String(index),
    queue: [],
    quietMs: 0,
    allowance: 0,
  }));
  const sources = () =>
    peers
      .filter(({ online }) => online)
      .map(({ id, queue }) => ({ id, holder: id, route: 'webrtc', maxCredit: 16, load: queue.length }));
  const fail = (peer, code, requests = peer.queue.splice(0)) =>
    inbox.push(...requests.map(({ id }) => ({ type: 'request-failed', requestId: id, problem: { code } })));

  function run(effect) {
    if (effect.type === 'open') inbox.push({ type: 'opened', have: disk.have, blocks: disk.blocks });
    if (effect.type === 'open' || effect.type === 'close') disk.open = effect.type === 'open';
    if (effect.type === 'abort')
      for (const peer of peers) peer.queue = peer.queue.filter(({ id }) => id !== effect.requestId);
    if (effect.type === 'retry-holder') timers.push([tick + 40, { type: 'holder-returned', holder: effect.holder }]);
    if (effect.type === 'finish') {
      expect(disk.have, 'finishes only with every piece stored').toEqual(span(0, pieces));
      disk.finished = true;
      inbox.push({ type: 'finished' });
    }
    if (effect.type === 'fetch') {
      const { id, holder, want } = effect.request;
      const peer = peers[holder];
      expect(disk.open && peer.online).toBe(true);
      expect(state.tried.get(holder)?.fault, 'asks nobody who has been dropped').toBeUndefined();
      peer.queue.push({ id, want, rest: want.pieces ? [...piecesOf([want.pieces])] : [] });
    }
  }

  function drain() {
    for (let steps = 0; inbox.length > 0; steps++) {
      expect(steps, 'never spins').toBeLessThan(1000);
      const { next, effects } = step(state, inbox.shift(), sources());
      state = next;
      effects.forEach(run);
      if (state.phase.status === 'waiting' && inbox.length === 0 && canProceed(state, sources()))
        inbox.push({ type: 'admitted' });
    }
  }

  function answer(peer) {
    const request = peer.queue[0];
    const { id: requestId, want } = request;
    const has = want.pieces
      ? subtract([want.pieces], peer.has).length === 0
      : [...piecesOf(peer.has)].some((piece) => blockOf(piece) === want.hashes);
    if (!has) inbox.push({ type: 'holder-has', holder: peer.id, has: peer.has });
    if (!has || peer.corrupt) return fail(peer, has ? 'corrupt' : 'not-found', [peer.queue.shift()]);
    const piece = request.rest.shift();
    if (piece === undefined) disk.blocks = union(disk.blocks, span(want.hashes, want.hashes + 1));
    else {
      expect(includes(disk.blocks, blockOf(piece)), 'asks only for what it can verify').toBe(true);
      Object.assign(disk, { have: union(disk.have, span(piece, piece + 1)), fetched: disk.fetched + 1 });
      peer.allowance--;
      inbox.push({ type: 'progress', requestId, bytes: PIECE_BYTES, stored: span(piece, piece + 1) });
    }
    if (request.rest.length === 0) inbox.push({ type: 'request-done', requestId: peer.queue.shift().id });
  }

  function happen({ what, who }) {
    const peer = peers[who % peers.length];
    if (what === 'leave' || what === 'join') {
      peer.online = what === 'join';
      fail(peer, 'closed');
      inbox.push(peer.online ? { type: 'holder-returned', holder: peer.id } : { type: 'sources-changed' });
    } else if (what === 'pause') inbox.push({ type: 'pause' }, { type: 'start', onDemand: false });
    else if (what === 'seek') inbox.push({ type: 'piece-wanted', piece: (who * 7919) % pieces });
    else
      Object.assign(peer, { stall: { stalled: true }, recover: { stalled: false }, corrupt: { corrupt: true } }[what]);
  }

  for (; tick < 2500 && state.phase.status !== 'complete'; tick++) {
    incidents.filter(({ at }) => at === tick).forEach(happen);
    inbox.push(...timers.filter(([at]) => at === tick).map(([, event]) => event), {
      type: 'sample',
      elapsedMs: SAMPLE_MS,
    });
    drain();
    for (const peer of peers) {
      peer.allowance = Math.min(peer.allowance, 1) + peer.speed;
      peer.quietMs = peer.stalled && peer.queue.length > 0 ? peer.quietMs + SAMPLE_MS : 0;
      if (peer.quietMs >= WATCHDOG_MS) fail(peer, 'stalled');
      for (drain(); !peer.stalled && peer.allowance >= 1 && peer.queue.length > 0; drain()) answer(peer);
    }
    if (tick > 100 && state.phase.status === 'waiting' && timers.every(([at]) => at <= tick)) break;
  }
  const reachable = peers
    .filter((peer) => peer.online && !peer.stalled && !peer.corrupt)
    .reduce((all, { has }) => union(all, has), disk.have);
  return { state, disk, ticks: tick, possible: subtract(span(0, pieces), reachable).length === 0 };
}

it('ends with the right bytes whenever honest peers have them, and otherwise says that it has not', async () => {
  const outcomes = new Set();
  const scenario = fc
    .oneof({ weight: 8, arbitrary: fc.integer({ min: 1, max: 120 }) }, { weight: 1, arbitrary: fc.constant(1100) })
    .chain((pieces) => {
      const part = fc.tuple(fc.nat(pieces), fc.nat(pieces)).map(([a, b]) => span(Math.min(a, b), Math.max(a, b)));
      const peer = fc.record({
        speed: fc.constantFrom(1, 2, 8),
        online: fc.boolean(),
        has: fc.oneof(fc.constant(span(0, pieces)), part),
      });
      const what = fc.constantFrom('leave', 'join', 'join', 'stall', 'recover', 'corrupt', 'pause', 'seek');
      return fc.tuple(
        fc.constant(pieces),
        fc.array(peer, { minLength: 1, maxLength: 5 }),
        fc.array(fc.record({ at: fc.nat(60), what, who: fc.nat(20) }), { maxLength: 14, size: 'max' }),
      );
    });
  await fc.assert(
    fc.property(scenario, (setting) => {
      const { state, disk, possible } = simulate(...setting);
      const complete = state.phase.status === 'complete';
      outcomes.add(complete);
      expect(complete).toBe(disk.finished);
      expect(complete).toBe(possible);
      expect(state.have).toEqual(disk.have);
    }),
    { seed: 1, numRuns: 200 },
  );
  expect(outcomes).toEqual(new Set([true, false]));
});

it('adds up the speeds of its holders, and fetches almost nothing twice', () => {
  const { ticks, disk } = simulate(600, [{ speed: 1 }, { speed: 2 }, { speed: 3 }]);
  expect(ticks).toBeLessThanOrEqual(104);
  expect(disk.fetched).toBeLessThanOrEqual(606);
});

it('moves work away from a slow or silent peer long before the watchdog would', () => {
  expect(simulate(80, [{ speed: 0.01 }, { speed: 8, stalled: true }, { speed: 8 }]).ticks).toBeLessThanOrEqual(16);
});

it('puts a file together from holders who each have only a part', () => {
  expect(
    simulate(90, [
      { speed: 2, has: span(0, 40) },
      { speed: 2, has: span(30, 90) },
    ]).disk.finished,
  ).toBe(true);
});
