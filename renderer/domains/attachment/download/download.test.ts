import { expect, it } from 'vitest';
import { PIECE_BYTES } from '../../../../shared-kernel/limits';
import { step } from './download';
import { progressOf } from './download-progress';
import { downloadOf } from './download-state';

const source = (holder) => ({ id: holder, holder, route: 'webrtc', maxCredit: 16, load: 0 });

/** A download that has been started and opened. `feed` gives each step's effects, with fetches in short. */
function receiving(pieces, holders, { have = [], blocks = [[0, 4096]], onDemand = false } = {}) {
  const run = {
    sources: holders.map(source),
    state: downloadOf({ size: pieces * PIECE_BYTES, uploaderPeerId: 'ana', state: 'offered' }),
    feed(event) {
      const { next, effects } = step(run.state, event, run.sources);
      run.state = next;
      return effects.map((effect) =>
        effect.type === 'fetch' ? [effect.request.holder, effect.request.want.pieces ?? effect.request.want] : effect,
      );
    },
    status: () => progressOf(run.state, false).status,
  };
  expect(run.feed({ type: 'start', onDemand })).toEqual([{ type: 'save', state: 'wanted' }]);
  expect(run.feed({ type: 'admitted' })).toEqual([{ type: 'open' }]);
  return Object.assign(run, { first: run.feed({ type: 'opened', have, blocks }) });
}
const failed = (requestId, code) => ({ type: 'request-failed', requestId, problem: { code } });
const stored = (requestId, range) => ({ type: 'progress', requestId, bytes: PIECE_BYTES, stored: [range] });

it('asks the uploader first, and completes only when the store has finished', () => {
  const run = receiving(1, ['ben', 'ana']);
  expect(run.first).toEqual([['ana', [0, 1]]]);
  expect(run.feed(stored(0, [0, 1]))).toEqual([{ type: 'abort', requestId: 0 }, { type: 'finish' }]);
  expect(run.feed({ type: 'finished' })).toEqual([{ type: 'save', state: 'complete' }]);
});

it('finishes an empty file with nobody online', () => expect(receiving(0, []).first).toEqual([{ type: 'finish' }]));

it('grants more only as the store takes pieces', () => {
  const run = receiving(100, ['ana']);
  expect(run.first).toEqual([
    ['ana', [0, 1]],
    ['ana', [1, 2]],
  ]);
  expect(run.feed({ type: 'progress', requestId: 0, bytes: PIECE_BYTES, stored: [] })).toEqual([]);
  expect(run.feed(stored(0, [0, 1]))).toEqual([['ana', [2, 3]]]);
});

it('asks for hashes before the pieces that they verify, also past 4 GiB', () => {
  const run = receiving(20_000, ['ana'], { have: [[0, 19_999]], blocks: [] });
  expect(run.first).toEqual([['ana', { hashes: 19 }]]);
  expect(run.feed({ type: 'request-done', requestId: 0 })).toEqual([['ana', [19_999, 20_000]]]);
});

it('asks the next holder for only the rest when the uploader leaves mid-file', () => {
  const run = receiving(2, ['ana']);
  run.feed(stored(0, [0, 1]));
  run.sources = [source('ben')];
  expect(run.feed(failed(1, 'closed'))).toEqual([['ben', [1, 2]]]);
});

it('tries each peer once, waits quietly, and tries again one who returns', () => {
  const run = receiving(1, ['ana', 'ben']);
  expect(run.feed(failed(0, 'not-found'))).toEqual([['ben', [0, 1]]]);
  expect(run.feed(failed(1, 'not-found'))).toEqual([{ type: 'close' }]);
  expect([run.status(), run.feed({ type: 'sources-changed' })]).toEqual(['not-found', []]);
  run.feed({ type: 'holder-returned', holder: 'ben' });
  run.feed({ type: 'admitted' });
  expect(run.feed({ type: 'opened', have: [], blocks: [[0, 1]] })).toEqual([['ben', [0, 1]]]);
});

it('drops a peer that sends a bad piece, even if it comes back', () => {
  const run = receiving(2, ['ana']);
  expect(run.feed(failed(0, 'corrupt'))).toEqual([{ type: 'abort', requestId: 1 }, { type: 'close' }]);
  run.feed({ type: 'holder-returned', holder: 'ana' });
  expect(run.status()).toBe('failed');
});

it('gives a stalled peer another chance later', () => {
  expect(receiving(1, ['ana']).feed(failed(0, 'stalled'))).toEqual([
    { type: 'retry-holder', holder: 'ana' },
    { type: 'close' },
  ]);
});

it("keeps the pieces on a pause, a full disk or the sender's cancel, and discards them on our own", () => {
  const stop = [{ type: 'abort', requestId: 0 }, { type: 'close' }];
  expect(receiving(1, ['ana']).feed({ type: 'pause' })).toEqual([...stop, { type: 'save', state: 'paused' }]);
  expect(receiving(1, ['ana']).feed(failed(0, 'disk-full'))).toEqual([{ type: 'close' }, { type: 'retry-for-room' }]);
  expect(receiving(1, ['ana']).feed({ type: 'holder-declined', holder: 'ana' })).toEqual([
    ...stop,
    { type: 'save', state: 'offered' },
  ]);
  expect(receiving(1, ['ana']).feed({ type: 'cancel' })).toEqual([
    ...stop,
    { type: 'discard' },
    { type: 'save', state: 'offered' },
  ]);
});

it('fetches what a player reads and nothing else, until it is told to fetch all from there on', () => {
  const run = receiving(100, ['ana'], { onDemand: true });
  expect(run.first).toEqual([]);
  expect(run.feed({ type: 'piece-wanted', piece: 60 })).toEqual([['ana', [60, 64]]]);
  run.feed(stored(0, [60, 64]));
  expect(run.feed({ type: 'start', onDemand: false })).toEqual([
    ['ana', [64, 65]],
    ['ana', [65, 66]],
  ]);
});
