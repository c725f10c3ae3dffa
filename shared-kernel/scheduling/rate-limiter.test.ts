import { expect, it } from 'vitest';
import { systemClock } from './clock';
import { RateLimiter } from './rate-limiter';

it('allows a second of burst, then the rate, and gives back what was not used', () => {
  let now = 0;
  const limiter = new RateLimiter(() => 1000, { ...systemClock, elapsed: () => now });
  expect([1, 2, 3, 4, 5].map(() => limiter.reserve(500))).toEqual([0, 0, 0, 500, 1000]);
  limiter.refund(1000);
  expect(limiter.reserve(500)).toBe(500);
  now = 3_600_000;
  expect([1, 2, 3].map(() => limiter.reserve(1000))).toEqual([0, 0, 1000]);
});

it('forgets its debt when the limit is lifted', () => {
  let rate = 1;
  const limiter = new RateLimiter(() => rate, { ...systemClock, elapsed: () => 0 });
  limiter.reserve(1e6);
  rate = 0;
  expect(limiter.reserve(1e9)).toBe(0);
  rate = 1000;
  expect(limiter.reserve(1)).toBe(0);
});
