import * as fc from 'fast-check';
import { expect, it } from 'vitest';
import { TextJoiner, toTextFrames } from './text-frames';

it('carries any text through frames that each survive UTF-8 and fit a data channel', async () => {
  await fc.assert(
    fc.property(
      fc.string({ unit: 'binary' }),
      fc.constantFrom('a', '港', '😀'),
      fc.nat(40_000),
      (start, filler, times) => {
        const text = start + filler.repeat(times);
        const joiner = new TextJoiner();
        const wire = toTextFrames(text).map((frame) => Buffer.from(frame));
        expect(Math.max(...wire.map(({ length }) => length))).toBeLessThan(65_536);
        expect(wire.map((bytes) => joiner.push(bytes.toString())).filter((part) => part !== undefined)).toEqual([text]);
      },
    ),
    { seed: 1, examples: [['a', '😀', 9000]] },
  );
});

it('throws an endless message away, and reads the one after it', () => {
  const joiner = new TextJoiner();
  for (let count = 0; count < 20; count++) joiner.push(`+${'x'.repeat(2 ** 20)}`);
  expect([joiner.push('.end'), joiner.push('.next')]).toEqual([undefined, 'next']);
});
