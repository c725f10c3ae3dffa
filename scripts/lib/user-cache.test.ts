import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { beforeEach, expect, it, vi } from 'vitest';
import { inUserCache } from './locations';
import { cached } from './user-cache';

beforeEach(() => {
  const home = mkdtempSync(path.join(tmpdir(), 'ferry-'));
  vi.stubEnv('XDG_CACHE_HOME', home);
  return () => {
    vi.unstubAllEnvs();
    rmSync(home, { recursive: true });
  };
});

function folderSaying(scratch, text) {
  mkdirSync(path.join(scratch, 'made'));
  writeFileSync(path.join(scratch, 'made/text'), text);
  return path.join(scratch, 'made');
}

it('gives two runs at once the entry of the first to finish, and later runs make none', async () => {
  const slow = await cached('entry', async (scratch) => {
    await cached('entry', async (other) => folderSaying(other, 'first'));
    return folderSaying(scratch, 'second');
  });
  expect(readFileSync(path.join(slow, 'text'), 'utf8')).toBe('first');
  expect(readdirSync(inUserCache())).toEqual(['entry']);

  const create = vi.fn();
  expect(await cached('entry', create)).toBe(slow);
  expect(create).not.toHaveBeenCalled();
});

it('keeps nothing of an entry that could not be finished', async () => {
  const failing = cached('entry', async (scratch) => {
    folderSaying(scratch, 'half');
    throw new Error('no compiler');
  });
  await expect(failing).rejects.toThrow('no compiler');
  expect(readdirSync(inUserCache())).toEqual([]);
});
