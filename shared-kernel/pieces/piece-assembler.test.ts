import { randomBytes } from 'node:crypto';
import * as fc from 'fast-check';
import { expect, it } from 'vitest';
import { PIECE_BYTES } from '../limits';
import { PieceAssembler } from './piece-assembler';

const data = randomBytes(3 * PIECE_BYTES);

function assembling(total) {
  const pieces = [];
  return {
    pieces,
    assembler: new PieceAssembler(
      total,
      (length) => new Uint8Array(length),
      (index, bytes) => (pieces[index] = bytes),
    ),
  };
}

it('makes the same pieces however the bytes were cut into chunks', async () => {
  await fc.assert(
    fc.property(fc.integer({ min: 1, max: data.length }), fc.array(fc.nat(data.length)), (total, cuts) => {
      const { pieces, assembler } = assembling(total);
      const edges = [...new Set([0, total, ...cuts.map((cut) => cut % total)])].sort((a, b) => a - b);
      edges.slice(1).forEach((end, index) => assembler.push(edges[index], data.subarray(edges[index], end)));
      expect(pieces.slice(0, -1).every(({ length }) => length === PIECE_BYTES)).toBe(true);
      expect(Buffer.concat(pieces).equals(data.subarray(0, total))).toBe(true);
    }),
    { seed: 1 },
  );
});

it.each([
  ['a gap', 11, 5],
  ['a repeat', 0, 10],
  ['an overrun', 10, 11],
  ['an empty chunk', 10, 0],
])('refuses %s', (_case, offset, length) => {
  const { pieces, assembler } = assembling(20);
  assembler.push(0, data.subarray(0, 10));
  expect(() => assembler.push(offset, data.subarray(0, length))).toThrow(
    expect.objectContaining({ code: expect.stringMatching(/^protocol\.chunk-/) }),
  );
  expect(pieces).toEqual([]);
});
