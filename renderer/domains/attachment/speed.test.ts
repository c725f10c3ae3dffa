import { expect, it } from 'vitest';
import { smoothed } from './speed';

it('weighs the past at 0.7 and the present at 0.3', () => expect(smoothed(1000, 500, 250)).toBe(1300));

it('decays to zero in a stall', () => {
  let rate = 1e9;
  for (let sample = 0; sample < 60; sample++) rate = smoothed(rate, 0, 250);
  expect(rate).toBe(0);
});
