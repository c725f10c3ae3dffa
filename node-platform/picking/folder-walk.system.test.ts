import { linkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { temporaryFolder } from '../testing/temporary-folder';
import { readPicked } from './folder-walk';

it('takes 100,000 files in natural order, and refuses one more by naming the limit', { timeout: 120_000 }, async () => {
  const root = temporaryFolder();
  const read = () => readPicked(root, (path) => ({ path, proof: '' }));
  const names = Array.from({ length: 100_000 }, (_, index) => `${index}`);
  // Hard links are much quicker to make than files, and every file system allows a file 1,000 of them.
  for (const [index, name] of names.entries()) {
    if (index % 1000 === 0) writeFileSync(join(root, name), '');
    else linkSync(join(root, names[index - (index % 1000)]), join(root, name));
  }
  expect((await read()).files.map(({ name }) => name)).toEqual(names);
  writeFileSync(join(root, 'one more'), '');
  await expect(read()).rejects.toFailSaying('has more than 100,000 files');
});
