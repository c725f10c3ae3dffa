import { hash, randomBytes } from 'node:crypto';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Worker } from 'node:worker_threads';
import { expect, it, onTestFinished, vi } from 'vitest';
import { temporaryFolder } from '../testing/temporary-folder';
import { copyIfBatched, isFile, openFile, renameFile, statIfThere } from './disk-calls';

const times = (count, task) => Promise.all(Array.from({ length: count }, (_, index) => task(index)));

/** Makes calls until they go to the thread, and gives the sizes of the batches from then on. */
async function inBurst(folder) {
  const post = vi.spyOn(Worker.prototype, 'postMessage');
  onTestFinished(() => post.mockRestore());
  await expect.poll(() => times(50, () => statIfThere(folder)).then(() => post.mock.calls.length)).toBeGreaterThan(0);
  post.mockClear();
  return (name) => post.mock.calls.filter(([[, calls]]) => calls.some((call) => call[0] === name)).length;
}

it('writes, flushes, renames and reads many files in a few batches', async () => {
  const folder = temporaryFolder();
  const batchesWith = await inBurst(folder);
  const read = await times(200, async (index) => {
    const [path, into] = [join(folder, `${index}`), Buffer.alloc(12, '.')];
    const file = await openFile(`${path}.part`, 'w+');
    await file.write(Buffer.from(`--file ${index}`), 2, `file ${index}`.length, 0);
    await file.datasync();
    await renameFile(`${path}.part`, path);
    const { bytesRead } = await file.read(into, 1, 11, 5);
    await file.close();
    return [`${into}`, bytesRead, (await statIfThere(path).then(isFile)) && readFileSync(path, 'utf8')];
  });
  expect(read).toEqual(await times(200, (n) => [`.${n}`.padEnd(12, '.'), `${n}`.length, `file ${n}`]));
  expect(readdirSync(folder)).toHaveLength(200);
  expect(batchesWith('fdatasync')).toBeGreaterThan(0);
  expect(batchesWith('fdatasync')).toBeLessThan(20);
});

it('copies each file of one piece with its own hash, and leaves a larger one and a folder alone', async () => {
  const [from, to] = [temporaryFolder(), temporaryFolder()];
  const contents = [0, 1, 5000, 256 * 1024, 256 * 1024 + 1].map((size) => randomBytes(size));
  contents.forEach((bytes, index) => writeFileSync(join(from, `${index}`), bytes));
  await inBurst(from);
  const copy = (name) => copyIfBatched(join(from, name), join(to, `${name}.part`), join(to, name), 0o600);
  const [, ...copied] = await Promise.all([
    times(30, () => statIfThere(from)),
    ...['0', '1', '2', '3', '4', '.'].map(copy),
  ]);
  const small = contents.slice(0, 4);
  expect(copied.map((one) => one?.root)).toEqual([
    ...small.map((bytes) => hash('sha256', bytes)),
    undefined,
    undefined,
  ]);
  expect(
    readdirSync(to)
      .sort()
      .map((name) => readFileSync(join(to, name), 'hex')),
  ).toEqual(small.map((bytes) => bytes.toString('hex')));
});

it('fails only the call that fails, with its code', async () => {
  const folder = temporaryFolder();
  writeFileSync(join(folder, 'a'), 'a');
  const batchesWith = await inBurst(folder);
  const outcomes = await times(30, () =>
    Promise.all([
      openFile(join(folder, 'gone'), 'r').catch(({ code }) => code),
      statIfThere(join(folder, 'a', 'inside')),
      statIfThere(join(folder, 'a')).then(({ size }) => size),
    ]),
  );
  expect(outcomes).toEqual(Array(30).fill(['ENOENT', undefined, 1]));
  expect(batchesWith('open')).toBeGreaterThan(0);
});

it('never lets a closed file touch the one that has taken its number', async () => {
  const folder = temporaryFolder();
  const first = await openFile(join(folder, 'first'), 'w');
  await Promise.all([first.write(Buffer.from('one'), 0, 3, 0), first.close()]);
  const second = await openFile(join(folder, 'second'), 'w');
  await expect(first.write(Buffer.from('bad'), 0, 3, 3)).rejects.toMatchObject({ code: 'EBADF' });
  await first.close();
  await second.write(Buffer.from('two'), 0, 3, 0).finally(() => second.close());
  expect(['first', 'second'].map((name) => readFileSync(join(folder, name), 'utf8'))).toEqual(['one', 'two']);
});
