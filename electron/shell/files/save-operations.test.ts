import { execFileSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { mkdirSync, readdirSync, readFileSync, readlinkSync, statSync, truncateSync, writeFileSync } from 'node:fs';
import { join, sep } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { randomHex } from '../../../shared-kernel/ids';
import { GIB, MIB } from '../../../shared-kernel/limits';
import { startFileEngine } from '../../../node-platform/file-engine/file-engine';
import { Grants } from '../../../node-platform/picking/grants';
import { DiskWriter } from '../../../node-platform/saving/disk-writer';
import { exists } from '../../../node-platform/saving/free-name';
import { Staging } from '../../../node-platform/saving/staging';
import { temporaryFolder } from '../../../node-platform/testing/temporary-folder';
import { saveOperations } from './save-operations';

const save = 1;

/** Saves from a real engine into a new folder, for a person who accepts every name and every replacement. */
function setUp() {
  const [out, profile] = [temporaryFolder(), temporaryFolder()];
  const engine = startFileEngine(profile, new Grants('key'));
  onTestFinished(() => engine.stop());
  const staging = new Staging();
  const dialogs = {
    fileDestination: async (name) => ({ path: join(out, name), replace: exists(join(out, name)) }),
    folderDestination: async (name) => join(out, name),
  };
  const file = async (path, content, traits = {}) => {
    const relativePath = `received/${'0'.repeat(32)}/files/${randomHex(16)}`;
    await engine.api['write-file']({ relativePath, bytes: Buffer.from(content) });
    const folder = path.split('/');
    return {
      name: folder.pop(),
      folder,
      relativePath,
      ...(await engine.api['seal-file']({ relativePath })),
      ...traits,
    };
  };
  const stored = ({ relativePath }) => join(profile, relativePath);
  const listing = () =>
    readdirSync(out, { recursive: true })
      .map((path) => path.replaceAll(sep, '/'))
      .sort();
  const text = (path) => readFileSync(join(out, path), 'utf8');
  return { ...saveOperations(dialogs, new DiskWriter(engine.api, staging)), out, staging, file, stored, listing, text };
}

describe('saving a file', () => {
  it.each([0, 1, MIB, 2 * MIB + 1, 35 * MIB + 7])('writes %i bytes, and nothing else', async (size) => {
    const { api, file, out, listing, staging } = setUp();
    const content = randomBytes(size);
    expect(await api['save-file']({ save, file: await file('a.bin', content) })).toBe(true);
    expect(readFileSync(join(out, 'a.bin')).equals(content)).toBe(true);
    expect([listing(), staging.count]).toEqual([['a.bin'], 0]);
  });

  it('replaces a file only once the new one is whole', async () => {
    const { api, file, stored, out, listing, text } = setUp();
    writeFileSync(join(out, 'a.txt'), 'old');
    const damaged = await file('a.txt', randomBytes(5 * MIB));
    writeFileSync(stored(damaged), 'edited', { flag: 'r+' });
    await expect(api['save-file']({ save, file: damaged })).rejects.toFailSaying('“a.txt” is missing or has changed');
    expect([listing(), text('a.txt')]).toEqual([['a.txt'], 'old']);
    await api['save-file']({ save, file: await file('a.txt', 'new') });
    expect([listing(), text('a.txt')]).toEqual([['a.txt'], 'new']);
  });

  it('refuses at once what the disk has no room for', async () => {
    const { api, file } = setUp();
    await expect(api['save-file']({ save, file: await file('big', '', { size: GIB * MIB }) })).rejects.toFailSaying(
      /“big”.* MiB more free space/,
    );
  });

  it('says so when the folder has gone', async () => {
    const { api, staging } = setUp();
    await expect(api['begin-save']({ save, name: 'gone/a.zip' })).rejects.toFailSaying('folder is no longer there');
    expect(staging.count).toBe(0);
  });
});

describe('saving a stream', () => {
  it('keeps both when a file of that name turns up meanwhile', async () => {
    const { api, out, text } = setUp();
    await api['begin-save']({ save, name: 'a.zip' });
    writeFileSync(join(out, 'a.zip'), 'theirs');
    for (const part of ['ou', 'rs']) await api['write-save']({ save, bytes: Buffer.from(part) });
    await api['finish-save']({ save });
    expect([text('a.zip'), text('a (2).zip')]).toEqual(['theirs', 'ours']);
  });

  it('leaves nothing when the page goes away', async () => {
    const { api, close, listing } = setUp();
    await api['begin-save']({ save, name: 'a.zip' });
    expect(listing()).toEqual([expect.stringMatching(/\.part$/)]);
    const late = api['begin-save']({ save: 2, name: 'b.zip' });
    await Promise.all([close(), late]);
    expect(listing()).toEqual([]);
    await expect(api['finish-save']({ save })).rejects.toFailSaying('already ended');
  });
});

describe('saving a folder', () => {
  it('keeps every file inside a new folder, under a name of its own', async () => {
    const { api, file, out, listing, text } = setUp();
    mkdirSync(join(out, 'Trip'));
    const files = await Promise.all([
      file('a.txt', 'lower'),
      file('A.txt', 'upper'),
      file('../a:b?.txt', 'odd'),
      file('AUX', ''),
    ]);
    await api['save-folder']({ save, tree: { name: 'Trip', files, emptyFolders: [['later', 'june']] } });
    const inside = ['A (2).txt', '_AUX', 'a.txt', 'file', 'file/a_b_.txt', 'later', 'later/june'];
    expect(listing()).toEqual(['Trip', 'Trip (2)', ...inside.map((path) => `Trip (2)/${path}`)]);
    expect(['a.txt', 'A (2).txt', 'file/a_b_.txt'].map((path) => text(`Trip (2)/${path}`))).toEqual([
      'lower',
      'upper',
      'odd',
    ]);
  });

  it('leaves nothing, and names the file, when one of many is lost', async () => {
    const { api, file, stored, listing } = setUp();
    const files = await Promise.all(Array.from({ length: 100 }, (_, index) => file(`sub/${index}`, 'x')));
    truncateSync(stored(files[50]));
    await expect(api['save-folder']({ save, tree: { name: 'Trip', files, emptyFolders: [] } })).rejects.toFailSaying(
      '“50” is missing',
    );
    expect(listing()).toEqual([]);
  });
});

it.for(['save-file', 'save-folder', 'save-zip'])(
  '%s tells its progress, and leaves nothing when cancelled',
  async (how) => {
    const { api, file, listing, staging } = setUp();
    const big = await file('big.bin', randomBytes(32 * MIB));
    const outcome = api[how]({ save, file: big, tree: { name: 'Trip', files: [big], emptyFolders: [] } });
    outcome.catch(() => undefined);
    let done = 0;
    for (const deadline = Date.now() + 10_000; !done && Date.now() < deadline; await new Promise(setImmediate))
      done = await api['get-save-progress']({ save });
    expect(done).toBeGreaterThan(0);
    expect(done).toBeLessThan(big.size);
    await api['abort-save']({ save });
    await expect(outcome).rejects.toFailSaying('already ended');
    expect([listing(), staging.count]).toEqual([[], 0]);
  },
);

it.for(['save-folder', 'save-zip'])('%s keeps times, the executable bit and links that stay inside', async (how) => {
  const { api, file, out, text } = setUp();
  const modifiedAt = Date.UTC(2019, 4, 6, 7, 8, 10);
  const files = [await file('docs/old.txt', 'old', { modifiedAt }), await file('run.sh', '#!', { executable: true })];
  const links = [
    { folder: ['bin'], name: 'latest', target: ['docs'] },
    { folder: [], name: 'out', target: ['..', '..'] },
  ];
  await api[how]({ save, tree: { name: 'Trip', files, emptyFolders: [], links } });
  if (how === 'save-zip') execFileSync('unzip', ['-q', 'Trip.zip'], { cwd: out });
  expect(readdirSync(join(out, 'Trip')).sort()).toEqual(['bin', 'docs', 'run.sh']);
  expect(statSync(join(out, 'Trip/docs/old.txt')).mtimeMs).toBe(modifiedAt);
  // Windows has no modes, and lets few users make links.
  if (process.platform === 'win32') return;
  const modes = ['docs/old.txt', 'run.sh'].map((path) => statSync(join(out, 'Trip', path)).mode & 0o7100);
  expect(modes).toEqual([0, 0o100]);
  expect([readlinkSync(join(out, 'Trip/bin/latest')), text('Trip/bin/latest/old.txt')]).toEqual(['../docs', 'old']);
});
