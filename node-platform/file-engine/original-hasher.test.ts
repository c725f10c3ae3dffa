import { hash, randomBytes } from 'node:crypto';
import { rm, truncate, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { PIECE_BYTES } from '../../shared-kernel/limits';
import { temporaryFolder } from '../testing/temporary-folder';
import { OriginalHasher } from './original-hasher';
import { originalAt } from './originals';

async function picked(bytes = randomBytes(65 * PIECE_BYTES + 3)) {
  const path = join(temporaryFolder(), 'picked.bin');
  await writeFile(path, bytes);
  return { path, bytes, original: await originalAt(path) };
}

function expectedLeaves(bytes: Buffer) {
  return Array.from({ length: Math.ceil(bytes.length / PIECE_BYTES) }, (_, piece) =>
    hash('sha256', bytes.subarray(piece * PIECE_BYTES, (piece + 1) * PIECE_BYTES)),
  );
}

function startHasher() {
  const hasher = new OriginalHasher();
  onTestFinished(() => hasher.dropAll());
  const leaves = (original) => Array.fromAsync(hasher.leavesOf(original), (leaf) => Buffer.from(leaf).toString('hex'));
  const hashAhead = async (original) => {
    hasher.begin(original);
    await expect.poll(() => hasher['running']).toBeUndefined();
  };
  return { hasher, leaves, hashAhead };
}

it('gives the hash of each piece', async () => {
  const { bytes, original } = await picked();
  expect(await startHasher().leaves(original)).toEqual(expectedLeaves(bytes));
});

it('does not read a file again that it has hashed ahead', async () => {
  const { path, bytes, original } = await picked();
  const { leaves, hashAhead } = startHasher();
  await hashAhead(original);
  await rm(path);
  expect(await leaves(original)).toEqual(expectedLeaves(bytes));
});

it('starts again if the file was changed after it was attached', async () => {
  const { path, bytes, original } = await picked();
  const { leaves, hashAhead } = startHasher();
  await hashAhead(original);
  const changed = Buffer.concat([randomBytes(9), bytes]);
  await writeFile(path, changed);
  expect(await leaves(await originalAt(path))).toEqual(expectedLeaves(changed));
});

it('forgets what is dropped, and names what went wrong with a file', async () => {
  const { path, original } = await picked();
  const { hasher, leaves, hashAhead } = startHasher();
  await hashAhead(original);
  await hasher.drop(path);
  await truncate(path, PIECE_BYTES);
  await expect(leaves(original)).rejects.toMatchObject({ code: 'lost.shrank' });
  await rm(path);
  await expect(leaves(original)).rejects.toMatchObject({ code: 'unreadable.original-gone' });
});
