import { createHash } from 'node:crypto';
import * as fc from 'fast-check';
import { expect, it } from 'vitest';
import { PIECE_BYTES } from '../limits';
import { blockCount, isBlockOf, PIECES_PER_BLOCK, proofIn, rootOf, treeOver } from './merkle';

const sha256 = (...parts) => createHash('sha256').update(Buffer.concat(parts)).digest();
const leavesOf = (length) => Array.from({ length }, (_, index) => sha256(Buffer.from(String(index))));
const hex = (bytes) => Buffer.from(bytes).toString('hex');

/** The same tree from the top down: the left side takes the largest power of two. */
function referenceRoot(leaves) {
  if (leaves.length <= 1) return leaves[0] ?? sha256();
  const half = 2 ** Math.ceil(Math.log2(leaves.length) - 1);
  return sha256(Buffer.of(1), referenceRoot(leaves.slice(0, half)), referenceRoot(leaves.slice(half)));
}

it('gives the root that the format describes', () => {
  for (let length = 0; length < 40; length++)
    expect(hex(rootOf(leavesOf(length)))).toBe(hex(referenceRoot(leavesOf(length))));
});

it('accepts each block with its proof, in its own place only, and with no bit changed', async () => {
  await fc.assert(
    fc.property(fc.integer({ min: 2, max: 6 * PIECES_PER_BLOCK }), fc.nat(), (pieces, flip) => {
      const leaves = leavesOf(pieces);
      const file = { size: pieces * PIECE_BYTES - 1, root: hex(referenceRoot(leaves)) };
      const blocks = Array.from({ length: blockCount(file) }, (_, block) =>
        leaves.slice(block * PIECES_PER_BLOCK, (block + 1) * PIECES_PER_BLOCK),
      );
      const tree = treeOver(blocks.map(rootOf));
      blocks.forEach((hashes, block) => {
        const bytes = Buffer.concat([...hashes, proofIn(tree, block)]);
        expect(isBlockOf(file, block, bytes)).toBe(true);
        expect(isBlockOf(file, block + 1, bytes)).toBe(false);
        expect(isBlockOf(file, block, bytes.subarray(32))).toBe(false);
        bytes[flip % bytes.length] ^= 1;
        expect(isBlockOf(file, block, bytes)).toBe(false);
      });
    }),
    {
      seed: 1,
      numRuns: 8,
      examples: [
        [PIECES_PER_BLOCK, 0],
        [PIECES_PER_BLOCK + 1, 32],
        [4 * PIECES_PER_BLOCK + 1, 33],
      ],
    },
  );
});
