import { cpSync, rmSync } from 'node:fs';
import { expect } from '../support/fixtures';
import { meet } from '../support/person';
import { test } from '../support/versions';

test('a restored backup loses nothing, in a room with the released app', async ({ versions, scratch }) => {
  const { current, released } = versions;
  // Ben hosts, so with his app shut Ana has nobody to hear from.
  let [ben, ana] = await Promise.all([released.desktop('Ben'), current.desktop('Ana')]);
  await meet(ben, ana);
  const [profile, backup] = [ana.client.profile, scratch.path('backup')];
  await ana.client.quit();
  cpSync(profile, backup, { recursive: true, verbatimSymlinks: true });

  ana = await current.reopen(ana);
  for (const text of ['Lost one', 'Lost two']) await ana.say(text);
  await expect(ben.message('Lost two')).toBeVisible();
  await Promise.all([ana.client.quit(), ben.client.quit()]);
  rmSync(profile, { recursive: true });
  cpSync(backup, profile, { recursive: true, verbatimSymlinks: true });

  ana = await current.reopen(ana);
  for (const text of ['Fresh one', 'Fresh two']) await ana.say(text);
  await expect(ana.timeline.getByRole('img', { name: 'Delivered' })).toHaveCount(0);
  ben = await released.reopen(ben);
  await expect(ana.timeline.getByRole('img', { name: 'Delivered' })).toHaveCount(4, { timeout: 60_000 });
  for (const person of [ana, ben])
    await expect(person.timeline.getByRole('article')).toHaveText([/Lost one/, /Lost two/, /Fresh one/, /Fresh two/]);
});
