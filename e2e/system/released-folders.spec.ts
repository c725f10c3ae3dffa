import { linkSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { expect } from '../support/fixtures';
import { meet } from '../support/person';
import { test } from '../support/versions';
import { dropPaths } from '../support/web-guest';

test('the released app gets a folder of over 10,000 files in parts, and goes on chatting', async ({
  versions,
  scratch,
}) => {
  const [ana, ben] = await Promise.all([versions.current.desktop('Ana'), versions.released.desktop('Ben')]);
  await meet(ana, ben);
  const folder = scratch.path('Archive');
  mkdirSync(folder);
  writeFileSync(scratch.path('empty'), '');
  for (let index = 0; index < 10_000; index++) linkSync(scratch.path('empty'), path.join(folder, `${index}.txt`));
  const last = Array.from({ length: 20 }, (_, index) => `z${index}`);
  for (const name of last) writeFileSync(path.join(folder, name), name);

  await dropPaths(ana.client, [folder]);
  await expect(ana.page.getByRole('list', { name: 'Attachments' })).toContainText('10,020 files');
  await ana.button('Send').click();
  await expect(ben.card('Archive (6 of 6)')).toContainText('20 files', { timeout: 90_000 });
  await expect(ben.card('Archive (5 of 6)')).toContainText('2,000 files');
  await expect(ana.card('Archive')).toContainText('10,020 files');
  await ben.download('Archive (6 of 6)');
  expect(
    ben
      .storedFiles()
      .map((file) => readFileSync(file, 'utf8'))
      .sort(),
  ).toEqual(last.sort());

  await ana.say('All there?');
  await expect(ben.message('All there?')).toBeVisible();
});
