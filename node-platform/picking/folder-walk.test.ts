import { execFileSync } from 'node:child_process';
import { chmodSync, mkdirSync, symlinkSync, utimesSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { describeProblem } from '../../shared-kernel/errors/describe';
import { readPicked } from './folder-walk';
import { temporaryFolder } from '../testing/temporary-folder';

const read = (path) => readPicked(path, (file) => ({ path: file, proof: '' }));
const pathsOf = ({ files }) => files.map(({ folder, name }) => [...folder, name].join('/'));

/** A path that ends in a slash is a folder. Each file holds its own path. */
function makeFolder(paths) {
  const root = join(temporaryFolder(), 'Trip');
  mkdirSync(root);
  for (const path of paths) {
    mkdirSync(path.endsWith('/') ? join(root, path) : dirname(join(root, path)), { recursive: true });
    if (!path.endsWith('/')) writeFileSync(join(root, path), path);
  }
  return root;
}

it('lists files in natural order with their sizes and grants, and the empty folders', async () => {
  const root = makeFolder(['day 10.txt', 'day 2.txt', 'photos/写真.jpg', 'photos/raw/', 'later/june/', '.hidden']);
  utimesSync(join(root, 'day 2.txt'), 0, 0);
  const folder = await read(root);
  expect(pathsOf(folder)).toEqual(['.hidden', 'day 2.txt', 'day 10.txt', 'photos/写真.jpg']);
  expect(folder.files[3]).toMatchObject({ size: 17, grant: { path: join(root, 'photos', '写真.jpg') } });
  expect(folder.files[1].modifiedAt).toBe(0);
  expect(folder).toMatchObject({ name: 'Trip', skipped: [] });
  expect(folder.emptyFolders).toEqual([
    ['later', 'june'],
    ['photos', 'raw'],
  ]);
});

it('tells a plain file, an empty folder and a missing one apart', async () => {
  const root = makeFolder(['a.txt', 'empty/']);
  expect(await read(join(root, 'a.txt'))).toBeUndefined();
  expect(await read(join(root, 'empty'))).toEqual({ name: 'empty', files: [], emptyFolders: [], skipped: [] });
  await expect(read(join(root, 'gone'))).rejects.toFailSaying(
    'could not read “gone”: the file or folder is no longer there',
  );
});

it('takes folders 64 deep, and refuses 65 by naming the limit', async () => {
  expect((await read(makeFolder([`${'d/'.repeat(64)}file`]))).files[0].folder).toHaveLength(64);
  await expect(read(makeFolder(['d/'.repeat(65)]))).rejects.toFailSaying('“Trip” has folders nested more than 64 deep');
});

describe.runIf(process.platform === 'linux')('what cannot be sent', () => {
  it('keeps the links that stay inside, with a copy of each that is to a file, and lists the others', async () => {
    const root = makeFolder(['a.txt', 'sub/']);
    mkdirSync(`${root}-private`);
    writeFileSync(`${root}-private/key`, 'secret');
    const links = {
      alias: 'a.txt',
      chain: 'sub/loop/alias',
      dangling: 'nowhere',
      'outside-file': '../Trip-private/key',
      'outside-folder': '..',
      self: 'self',
      'sub/loop': '..',
    };
    for (const [name, target] of Object.entries(links)) symlinkSync(target, join(root, name));
    execFileSync('mkfifo', [join(root, 'pipe')]);
    writeFileSync(Buffer.concat([Buffer.from(`${root}/z`), Buffer.of(0xe9)]), 'Latin-1');
    symlinkSync(root, `${root}-shortcut`);

    const folder = await read(`${root}-shortcut`);
    expect(pathsOf(folder)).toEqual(['a.txt', 'alias', 'chain']);
    expect(folder.links).toEqual([
      { folder: [], name: 'alias', target: ['a.txt'] },
      { folder: [], name: 'chain', target: ['alias'] },
      { folder: ['sub'], name: 'loop', target: [] },
    ]);
    expect(folder.files.map(({ grant }) => grant.path)).toEqual(Array(3).fill(join(root, 'a.txt')));
    expect(folder.emptyFolders).toEqual([['sub']]);
    expect(folder.skipped.map(({ path, reason }) => `${path}: ${describeProblem(reason)}`)).toEqual([
      'dangling: It is a link to something that is not there.',
      'outside-file: It is a link to something outside the folder.',
      'outside-folder: It is a link to something outside the folder.',
      'pipe: It is a device, a pipe or a socket.',
      'self: It is a link that leads back to itself.',
      'z\ufffd: Its name is not valid Unicode.',
    ]);
  });

  it('notes that a file is executable, and no more of its mode', async () => {
    const root = makeFolder(['plain', 'script']);
    chmodSync(join(root, 'script'), 0o4755);
    const [plain, script] = (await read(root)).files;
    expect([plain.executable, script.executable]).toEqual([undefined, true]);
  });

  it('lists a file and a folder that it may not read, and sends the rest', async () => {
    const root = makeFolder(['a.txt', 'locked.txt', 'private/']);
    chmodSync(dirname(root), 0o755);
    for (const name of ['locked.txt', 'private']) chmodSync(join(root, name), 0o300);
    // Root may read anything, so the walk is done as `nobody`.
    const user = process.geteuid();
    if (user === 0) process.seteuid(65_534);
    const folder = await read(root).finally(() => process.seteuid(user));
    chmodSync(join(root, 'private'), 0o700);

    expect(pathsOf(folder)).toEqual(['a.txt']);
    expect(folder.skipped.map(({ path, reason }) => ({ path, reason: describeProblem(reason) }))).toEqual([
      { path: 'private', reason: 'Permission was denied.' },
      { path: 'locked.txt', reason: 'Permission was denied.' },
    ]);
  });
});
