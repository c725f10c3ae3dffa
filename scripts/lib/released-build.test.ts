import { execFileSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, it, onTestFinished } from 'vitest';
import { exportCommit } from './released-build';

it('takes an old commit from history, and tells a shallow clone how to get it', async () => {
  const root = mkdtempSync(path.join(tmpdir(), 'ferry-'));
  onTestFinished(() => rmSync(root, { recursive: true }));
  const [full, shallow] = [path.join(root, 'full'), path.join(root, 'shallow')];
  const identity = ['-c', 'user.name=test', '-c', 'user.email=test@localhost'];
  const git = (cwd, ...args) => execFileSync('git', [...identity, ...args], { cwd, encoding: 'utf8' }).trim();
  mkdirSync(full);
  git(full, 'init', '--quiet');
  for (const version of ['old', 'new']) {
    writeFileSync(path.join(full, 'version'), version);
    git(full, 'add', 'version');
    git(full, 'commit', '--no-gpg-sign', '--no-verify', '--message', version);
  }
  const old = git(full, 'rev-parse', 'HEAD~');
  git(root, 'clone', '--quiet', '--depth=1', pathToFileURL(full).href, shallow);

  await expect(exportCommit(shallow, old, root)).rejects.toThrow('git fetch --unshallow');
  git(shallow, 'fetch', '--quiet', '--unshallow');
  expect(readFileSync(path.join(await exportCommit(shallow, old, root), 'version'), 'utf8')).toBe('old');
});
