import { hash } from 'node:crypto';
import { appendFile, rm, stat, truncate, utimes, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { MAX_COPIED_FILE_BYTES, PIECE_BYTES } from '../../shared-kernel/limits';
import { fileStoreApi } from '../../shared-kernel/store/file-store-api';
import { PieceStore } from '../../shared-kernel/store/piece-store';
import { temporaryFolder } from '../testing/temporary-folder';
import { diskVolume } from './disk-volume';
import { importFile, originalsIn } from './originals';

const relativePath = `server/${'1'.repeat(32)}/files/${'2'.repeat(32)}.log`;
const LARGE = MAX_COPIED_FILE_BYTES + 1;

async function picked(size: number) {
  const path = join(temporaryFolder(), 'picked.log');
  await writeFile(path, 'start');
  await truncate(path, size);
  const volume = diskVolume(temporaryFolder());
  const store = new PieceStore(volume, (bytes) => hash('sha256', bytes, 'buffer'), originalsIn(volume));
  const file = { relativePath, ...(await importFile(store, relativePath, path)) };
  const api = fileStoreApi(store);
  const read = async (offset = 0) => Buffer.from(await api['read-file-chunk']({ file, offset, length: 5 })).toString();
  return { path, volume, api, file, read };
}

it('copies a file of up to the limit, which then outlives its original', async () => {
  const { path, read } = await picked(2 * PIECE_BYTES);
  await rm(path);
  expect(await read()).toBe('start');
});

it('serves a larger one in place, while it is only touched or grows, and never deletes it', async () => {
  const { path, volume, api, file, read } = await picked(LARGE);
  expect(await volume.size(relativePath)).toBeUndefined();
  await utimes(path, 1, 1);
  await appendFile(path, 'more');
  expect([await read(), await read(LARGE - 1)]).toEqual(['start', '\0']);
  await api['delete-file'](file);
  expect((await stat(path)).size).toBe(LARGE + 4);
});

it.each([
  ['changes', (path: string) => writeFile(path, 'S', { flag: 'r+' })],
  ['shrinks', (path: string) => truncate(path, LARGE - 1)],
  ['is deleted', (path: string) => rm(path)],
])('gives up an original that %s', async (_, change) => {
  const { path, read } = await picked(LARGE);
  await change(path);
  await expect(read()).rejects.toMatchObject({ code: 'lost.stored-file' });
});
