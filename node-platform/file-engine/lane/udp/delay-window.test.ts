import * as fc from 'fast-check';
import { expect, it } from 'vitest';
import { MIB } from '../../../../shared-kernel/limits';
import { DelayWindow } from './delay-window';

const TICK_MS = 5;

/** A bottleneck in which whatever is out beyond the path's capacity waits in a queue. Rates are in bytes a millisecond. */
function link(rate: number, baseMs: number) {
  const window = new DelayWindow(0);
  let now = 0;
  const self = {
    baseMs,
    /** Gives the state at the end. `rival` is what another flow keeps out. */
    run(ms: number, { rival = 0, loss = 0, jitterMs = 0, most = 8 * rate * baseMs } = {}) {
      let state = { queueMs: 0, share: 0 };
      for (const end = now + ms; now < end; now += TICK_MS) {
        const outstanding = Math.min(window.bytes, most);
        const roundTripMs = Math.max(self.baseMs, (outstanding + rival) / rate);
        const bytes = (outstanding / roundTripMs) * TICK_MS;
        const measured = roundTripMs + (now % 50 === 0 ? 0 : jitterMs);
        window.acknowledged({ now, bytes, lostBytes: loss * bytes, roundTripMs: measured, outstanding });
        state = { queueMs: roundTripMs - self.baseMs, share: bytes / TICK_MS / rate };
      }
      return state;
    },
  };
  // The first packets find the queue empty.
  self.run(10 * baseMs, { most: (rate * baseMs) / 2 });
  return self;
}

const RATE = (2 * MIB) / 1000;

it('keeps a bottleneck busy with a short queue', () => {
  const property = fc.property(fc.integer({ min: 1, max: 20 }), fc.integer({ min: 30, max: 150 }), (times, baseMs) => {
    const { queueMs, share } = link(times * RATE, baseMs).run(20_000);
    return queueMs < 30 && share > 0.99;
  });
  fc.assert(property, { seed: 1, numRuns: 30 });
});

it('is not slowed by random loss or by jitter', () => {
  expect(link(RATE, 50).run(20_000, { loss: 0.03 }).share).toBeGreaterThan(0.95);
  expect(link(RATE, 50).run(20_000, { loss: 0.005, jitterMs: 80 }).share).toBeGreaterThan(0.99);
});

it('yields to a flow that fills the queue, but keeps a share, and takes the link back afterwards', () => {
  const shared = link(RATE, 50);
  shared.run(10_000);
  const { share } = shared.run(20_000, { rival: 200 * RATE });
  expect(share).toBeGreaterThan(0.3);
  expect(share).toBeLessThan(0.5);
  expect(shared.run(5000).share).toBeGreaterThan(0.99);
});

it('backs off from a queue that overflows, though it drains in between', () => {
  const lossy = link(RATE, 50);
  const { share } = lossy.run(5000, { loss: 0.05, jitterMs: 45, most: 50 * RATE });
  expect(share).toBeLessThan(0.8);
});

it('leaves TCP some seconds to recover from an overflow, and then takes the link back', () => {
  const shared = link(RATE, 50);
  shared.run(5000, { loss: 0.05, jitterMs: 45, most: 50 * RATE });
  expect(shared.run(2000).share).toBeLessThan(0.9);
  expect(shared.run(5000).share).toBeGreaterThan(0.99);
});

it('learns that the path has become longer', () => {
  const moved = link(RATE, 50);
  moved.run(10_000);
  moved.baseMs = 200;
  expect(moved.run(70_000).share).toBeGreaterThan(0.99);
});
