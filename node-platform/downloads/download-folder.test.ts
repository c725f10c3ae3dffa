import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { temporaryFolder } from '../testing/temporary-folder';
import { readDownloadFolder, startWithDownloadFolder } from './download-folder';

it('gives a new profile Ferry in Downloads without making it, and a used one no folder', async () => {
  const [fresh, used, downloads] = [temporaryFolder(), temporaryFolder(), temporaryFolder()];
  writeFileSync(join(used, 'ferry.sqlite'), '');
  for (const profile of [fresh, used]) await startWithDownloadFolder(profile, () => downloads);
  expect((await readDownloadFolder(fresh))?.path).toBe(join(downloads, 'Ferry'));
  expect([await readDownloadFolder(used), existsSync(join(downloads, 'Ferry'))]).toEqual([undefined, false]);
});
