import * as fc from 'fast-check';
import { expect, it } from 'vitest';
import { TokenBucket } from './token-bucket';

const steps = fc.array(fc.record({ waitMs: fc.nat(3000), cost: fc.integer({ min: 1, max: 9 }) }), { size: 'medium' });

it('never grants more than the burst and the rate allow, however long it was idle before', async () => {
  await fc.assert(
    fc.property(steps, fc.nat(), (requests, start) => {
      const bucket = new TokenBucket(2, 5);
      let elapsed = 0;
      let granted = 0;
      for (const { waitMs, cost } of requests) {
        elapsed += waitMs;
        if (bucket.take(cost, start + elapsed)) granted += cost;
        expect(granted).toBeLessThanOrEqual(10 + (2 * elapsed) / 1000);
      }
    }),
    { seed: 1 },
  );
});

it('never refuses a caller who keeps to the rate', async () => {
  await fc.assert(
    fc.property(steps, (requests) => {
      const bucket = new TokenBucket(2, 5);
      let now = 0;
      for (const { waitMs, cost } of requests) {
        expect(bucket.take(cost, now)).toBe(true);
        now += cost * 500 + waitMs;
      }
    }),
    { seed: 1 },
  );
});
