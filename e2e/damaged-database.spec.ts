import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from './support/fixtures';

test('a damaged database is named, and left as it is', async ({ launchDesktop, scratch }) => {
  const profile = scratch.path('damaged');
  mkdirSync(profile);
  const damaged = Buffer.alloc(8192, 'not a database');
  writeFileSync(path.join(profile, 'ferry.sqlite'), damaged);
  const app = await launchDesktop({ profile });
  await expect(
    app.page.getByText(/ferry\.sqlite in the profile folder, is damaged\. Nothing has been changed/),
  ).toBeVisible();
  await app.quit();
  expect(readFileSync(path.join(profile, 'ferry.sqlite')).equals(damaged)).toBe(true);
});
