import { randomBytes } from 'node:crypto';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import * as fc from 'fast-check';
import { expect, it, onTestFinished } from 'vitest';
import { GIB, PIECE_BYTES } from '../../shared-kernel/limits';
import { diskVolume } from './disk-volume';

const PIECES = 40;
const FAR = 5 * GIB;
const data = randomBytes(PIECES * PIECE_BYTES - 7);
const inOrder = Array.from({ length: PIECES }, (_, piece) => piece);

it('writes the far pieces of a large file correctly in any order, across a rename and up to its closing', async () => {
  const folder = mkdtempSync(join(tmpdir(), 'ferry-uncached-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const volume = diskVolume(folder);
  await fc.assert(
    fc.asyncProperty(fc.shuffledSubarray(inOrder, { minLength: PIECES }), async (order) => {
      const file = await volume.openToWrite('file.part');
      await volume.rename('file.part', 'file');
      const write = (piece) =>
        file.write(data.subarray(piece * PIECE_BYTES, (piece + 1) * PIECE_BYTES), FAR + piece * PIECE_BYTES);
      await Promise.all(order.slice(0, -3).map(write));
      await Promise.all([...order.slice(-3).map(write), file.close()]);

      const back = Buffer.alloc(data.length);
      const reader = await volume.openToRead('file');
      await reader.read(back, FAR);
      await reader.close();
      expect([back.equals(data), await volume.size('file')]).toEqual([true, FAR + data.length]);
    }),
    { seed: 1, numRuns: 5, examples: [[inOrder]] },
  );
});
