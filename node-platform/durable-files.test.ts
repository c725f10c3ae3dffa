import { readdirSync, readFileSync, statSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { replaceFile, UNFINISHED } from './durable-files';
import { temporaryFolder } from './testing/temporary-folder';

it.runIf(process.platform === 'linux')('keeps the old content, and leaves nothing else, on a full disk', async () => {
  const folder = temporaryFolder();
  const path = join(folder, 'key.json');
  await replaceFile(path, 'first');
  await replaceFile(path, 'second');
  expect(statSync(path).mode & 0o777).toBe(0o600);

  symlinkSync('/dev/full', path + UNFINISHED);
  await expect(replaceFile(path, 'third')).rejects.toMatchObject({ code: 'ENOSPC' });
  expect(readFileSync(path, 'utf8')).toBe('second');
  expect(readdirSync(folder)).toEqual(['key.json']);
});
