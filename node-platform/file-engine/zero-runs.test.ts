import { randomBytes } from 'node:crypto';
import { readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { KIB, MIB, PIECE_BYTES } from '../../shared-kernel/limits';
import { temporaryFolder } from '../testing/temporary-folder';
import { diskVolume } from './disk-volume';

async function writeInPieces(folder: string, content: Buffer, order: (pieces: number[]) => number[]) {
  const file = await diskVolume(folder).openToWrite('file');
  const offsets = Array.from({ length: Math.ceil(content.length / PIECE_BYTES) }, (_, piece) => piece * PIECE_BYTES);
  await Promise.all(order(offsets).map((at) => file.write(content.subarray(at, at + PIECE_BYTES), at)));
  await file.flush();
  await file.close();
  expect(readFileSync(join(folder, 'file')).equals(content)).toBe(true);
}

it.for([
  ['first to last', (pieces) => pieces],
  ['last to first', (pieces) => pieces.toReversed()],
] as const)('leaves runs of zeros as holes, written %s', async ([, order]) => {
  const [folder, content] = [temporaryFolder(), Buffer.alloc(40 * MIB + 100 * KIB + 1)];
  for (const at of [5, 3 * MIB - 1, 35 * MIB + 70 * KIB]) randomBytes(4 * KIB).copy(content, at);
  await writeInPieces(folder, content, order);
  // Windows makes holes only in files that are marked for it, which Node can't do.
  const most = process.platform === 'win32' ? Infinity : 64 * KIB;
  expect(statSync(join(folder, 'file')).blocks * 512).toBeLessThan(most);
});

it('writes zeros over whatever a crash left in their place', async () => {
  const folder = temporaryFolder();
  writeFileSync(join(folder, 'file'), randomBytes(MIB - 5));
  await writeInPieces(folder, Buffer.alloc(2 * MIB), (pieces) => pieces);
});
