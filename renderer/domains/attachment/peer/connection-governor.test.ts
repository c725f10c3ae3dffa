import * as fc from 'fast-check';
import { expect, it } from 'vitest';
import { govern, startGovernor } from './connection-governor';

/** The number of connections at each quarter second of a minute, on a link that gives `rate(connections)`. */
function levels(roundTripMs, rate) {
  let governor = startGovernor(roundTripMs);
  return Array.from({ length: 240 }, (_, tick) => {
    governor = govern(governor, { elapsedMs: 250, bytes: rate(governor.target, tick), open: governor.target });
    return governor.target;
  });
}
const share = (seen, level) => seen.filter((target) => target === level).length / seen.length;

it('goes to eight within seconds where each connection adds speed', () =>
  expect(levels(50, (count) => count * 1000).slice(16)).toEqual(Array(224).fill(8)));

it('stays where more stop paying, but for short trials', () => {
  expect(
    share(
      levels(1, () => 1000),
      1,
    ),
  ).toBeGreaterThan(0.75);
  expect(
    share(
      levels(1, (count) => Math.min(count, 2) * 1000),
      2,
    ),
  ).toBeGreaterThan(0.7);
});

it('takes a gain of a tenth on a long link, but not on a short one', () => {
  const rate = (count) => 1000 * 1.1 ** Math.log2(count);
  expect(levels(50, rate).at(-1)).toBe(8);
  expect(Math.max(...levels(1, rate))).toBe(2);
});

it('keeps between one and eight, whatever it measures', async () => {
  await fc.assert(
    fc.property(fc.nat(100), fc.array(fc.nat(), { minLength: 1, size: 'large' }), (roundTripMs, noise) => {
      expect(
        levels(roundTripMs, (_count, tick) => noise[tick % noise.length]).every((level) => level >= 1 && level <= 8),
      ).toBe(true);
    }),
    { seed: 1 },
  );
});
