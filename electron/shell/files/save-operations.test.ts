import { randomBytes } from 'node:crypto';
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join, sep } from 'node:path';
import { describe, expect, it } from 'vitest';
import { FerryError } from '../../../shared-kernel/errors/ferry-error';
import { GIB, MIB } from '../../../shared-kernel/limits';
import { DiskWriter } from '../../../node-platform/saving/disk-writer';
import { saveOperations } from './save-operations';
import { exists, Staging } from '../../../node-platform/saving/staging';
import { temporaryFolder } from '../../../node-platform/testing/temporary-folder';

/** Saves into a new folder, for a person who accepts every name and every replacement. */
function setUp() {
  const out = temporaryFolder();
  const stored = new Map();
  const staging = new Staging();
  const writer = new DiskWriter(async ({ file, offset, length }) => {
    const bytes = stored.get(file.relativePath).subarray(offset, offset + length);
    if (bytes.length < length) throw new FerryError({ code: 'lost' });
    return bytes;
  }, staging);
  const dialogs = {
    fileDestination: async (name) => ({ path: join(out, name), replace: exists(join(out, name)) }),
    folderDestination: async (name) => join(out, name),
  };
  const file = (path, content, size = Buffer.byteLength(content)) => {
    const relativePath = String(stored.size);
    stored.set(relativePath, Buffer.from(content));
    const folder = path.split('/');
    return { name: folder.pop(), folder, relativePath, size, root: '' };
  };
  const listing = () =>
    readdirSync(out, { recursive: true })
      .map((path) => path.replaceAll(sep, '/'))
      .sort();
  const text = (path) => readFileSync(join(out, path), 'utf8');
  return { ...saveOperations(dialogs, writer), out, staging, file, listing, text };
}

describe('saving a file', () => {
  it.each([0, 1, MIB, 2 * MIB + 1])('writes %i bytes, and nothing else', async (size) => {
    const { api, file, out, listing, staging } = setUp();
    const content = randomBytes(size);
    expect(await api['save-file']({ file: file('a.bin', content) })).toBe(true);
    expect(readFileSync(join(out, 'a.bin')).equals(content)).toBe(true);
    expect([listing(), staging.count]).toEqual([['a.bin'], 0]);
  });

  it('replaces a file only once the new one is whole', async () => {
    const { api, file, out, listing, text } = setUp();
    writeFileSync(join(out, 'a.txt'), 'old');
    const damaged = file('a.txt', Buffer.alloc(MIB), 2 * MIB);
    await expect(api['save-file']({ file: damaged })).rejects.toFailSaying('“a.txt” is missing or has changed');
    expect([listing(), text('a.txt')]).toEqual([['a.txt'], 'old']);
    await api['save-file']({ file: file('a.txt', 'new') });
    expect([listing(), text('a.txt')]).toEqual([['a.txt'], 'new']);
  });

  it('refuses at once what the disk has no room for', async () => {
    const { api, file } = setUp();
    await expect(api['save-file']({ file: file('big', '', GIB * MIB) })).rejects.toFailSaying(
      /“big”.* MiB more free space/,
    );
  });

  it('says so when the folder has gone', async () => {
    const { api, staging } = setUp();
    await expect(api['begin-save']({ name: 'gone/a.zip' })).rejects.toFailSaying('folder is no longer there');
    expect(staging.count).toBe(0);
  });
});

describe('saving a stream', () => {
  it('keeps both when a file of that name turns up meanwhile', async () => {
    const { api, out, text } = setUp();
    const save = await api['begin-save']({ name: 'a.zip' });
    writeFileSync(join(out, 'a.zip'), 'theirs');
    for (const part of ['ou', 'rs']) await api['write-save']({ save, bytes: Buffer.from(part) });
    await api['finish-save']({ save });
    expect([text('a.zip'), text('a (2).zip')]).toEqual(['theirs', 'ours']);
  });

  it('leaves nothing when the page goes away', async () => {
    const { api, close, listing } = setUp();
    const save = await api['begin-save']({ name: 'a.zip' });
    expect(listing()).toEqual([expect.stringMatching(/\.part$/)]);
    const late = api['begin-save']({ name: 'b.zip' });
    await Promise.all([close(), late]);
    expect(listing()).toEqual([]);
    await expect(api['finish-save']({ save })).rejects.toFailSaying('already ended');
  });
});

describe('saving a folder', () => {
  it('keeps every file inside a new folder, under a name of its own', async () => {
    const { api, file, out, listing, text } = setUp();
    mkdirSync(join(out, 'Trip'));
    const files = [file('a.txt', 'lower'), file('A.txt', 'upper'), file('../a:b?.txt', 'odd'), file('AUX', '')];
    await api['save-folder']({ tree: { name: 'Trip', files, emptyFolders: [['later', 'june']] } });
    const inside = ['A (2).txt', '_AUX', 'a.txt', 'file', 'file/a_b_.txt', 'later', 'later/june'];
    expect(listing()).toEqual(['Trip', 'Trip (2)', ...inside.map((path) => `Trip (2)/${path}`)]);
    expect(['a.txt', 'A (2).txt', 'file/a_b_.txt'].map((path) => text(`Trip (2)/${path}`))).toEqual([
      'lower',
      'upper',
      'odd',
    ]);
  });

  it('leaves nothing, and names the file, when one of many is lost', async () => {
    const { api, file, listing } = setUp();
    const files = Array.from({ length: 100 }, (_, index) => file(`sub/${index}`, 'x', index === 50 ? 2 : 1));
    await expect(api['save-folder']({ tree: { name: 'Trip', files, emptyFolders: [] } })).rejects.toFailSaying(
      '“50” is missing',
    );
    expect(listing()).toEqual([]);
  });
});
