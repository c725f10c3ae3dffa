import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { lockDataFolder } from './data-lock';

it('lets one relay at a time use a folder, by whatever path', async () => {
  const folder = mkdtempSync(join(tmpdir(), 'ferry-lock-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const release = await lockDataFolder(folder);
  await expect(lockDataFolder(`${folder}/.`)).rejects.toFailSaying('another relay is using it');
  (await lockDataFolder(join(folder, 'other')))();
  release();
  (await lockDataFolder(folder))();
});
