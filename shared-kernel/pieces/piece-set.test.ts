import * as fc from 'fast-check';
import { expect, it } from 'vitest';
import { count, includes, intersect, pieceSetSchema, piecesOf, subtract, union } from './piece-set';
import { bytesIn, pieceCount, pieceLength } from './pieces';

const anySet = fc
  .array(fc.tuple(fc.nat(40), fc.integer({ min: 1, max: 9 })), { maxLength: 8 })
  .map((ranges) => pieceSetSchema.parse(ranges.map(([start, length]) => [start, start + length])));

it('agrees with plain sets of numbers, and keeps its ranges sorted and apart', async () => {
  const all = Array.from({ length: 50 }, (_, piece) => piece);
  await fc.assert(
    fc.property(anySet, anySet, (a, b) => {
      const cases = [
        [union(a, b), all.filter((piece) => includes(a, piece) || includes(b, piece))],
        [subtract(a, b), all.filter((piece) => includes(a, piece) && !includes(b, piece))],
        [intersect(a, b), all.filter((piece) => includes(a, piece) && includes(b, piece))],
      ];
      for (const [set, expected] of cases) {
        expect([...piecesOf(set)]).toEqual(expected);
        expect(count(set)).toBe(expected.length);
        expect(set.flat().every((edge, index, edges) => index === 0 || edge > edges[index - 1])).toBe(true);
      }
    }),
    { seed: 1, numRuns: 500 },
  );
});

it('refuses empty, backward and negative ranges', () => {
  for (const range of [
    [1, 1],
    [2, 1],
    [-1, 1],
    [0, 0.5],
  ])
    expect(pieceSetSchema.safeParse([range]).success).toBe(false);
});

it('counts pieces and bytes up to a TiB', () => {
  const size = 2 ** 40 - 5;
  expect([pieceCount(0), pieceCount(262_144), pieceCount(262_145), pieceCount(size)]).toEqual([0, 1, 2, 2 ** 22]);
  expect(pieceLength(size, 2 ** 22 - 1)).toBe(262_139);
  expect(bytesIn(size, [[0, 2 ** 22]])).toBe(size);
});

it('reads -0 as 0', () => expect(pieceSetSchema.parse(JSON.parse('[[-0,2]]'))).toEqual([[0, 2]]));
