import { appendFileSync, mkdirSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import path from 'node:path';
import exifr from 'exifr';
import { MiB, sha256, writeRandomFile } from './support/files';
import { expect, test } from './support/fixtures';
import { makePhoto } from './support/media';
import { Person } from './support/person';
import { storedPath } from './support/profile-rows';
import { dropPaths, reload, savedFile } from './support/web-guest';

const chips = (person: Person) => person.page.getByRole('list', { name: 'Attachments' }).getByRole('listitem');

/** The lists of the drafts that have been saved. */
function savedDrafts({ page }: Person): Promise<string> {
  return page.evaluate(`new Promise((resolve) => {
    indexedDB.open('ferry-drafts').onsuccess = ({ target: { result: database } }) => {
      database.transaction('drafts').objectStore('drafts').getAll().onsuccess = ({ target: { result } }) =>
        resolve(Promise.all(result.map(({ list }) => list.text())).then(String, () => 'being replaced'));
    };
  })`);
}

test('a desktop’s draft keeps its attachments over a restart, and says which have gone', async ({
  launchDesktop,
  scratch,
}) => {
  mkdirSync(scratch.path('Trip'));
  const [first, photo, edited, moved, inside] = await Promise.all([
    launchDesktop().then((client) => Person.named('Ana', client)),
    makePhoto(scratch.path('photo.jpg')),
    ...['edited.bin', 'moved.bin', 'Trip/inside.bin'].map((name) => writeRandomFile(scratch.path(name), 1000)),
  ]);
  await first.createRoom();
  await dropPaths(first.client, [photo, edited, moved, scratch.path('Trip')]);
  await first.page
    .getByLabel('Attach files')
    .setInputFiles({ name: 'pasted.txt', mimeType: 'text/plain', buffer: Buffer.from('No path') });
  await expect(chips(first)).toHaveCount(5);
  await first.button('Remove location').click();
  await expect.poll(() => savedDrafts(first)).toContain('"withoutLocations":true');
  await first.client.quit();
  appendFileSync(edited, 'more');
  rmSync(moved);

  const { profile } = first.client;
  const ana = new Person(await launchDesktop({ profile }));
  await expect(chips(ana)).toHaveText([/Trip/, /photo/, /edited/, /pasted/]);
  await expect(ana.page.getByText('“moved.bin” can’t be found where it was')).toBeVisible();
  await expect(ana.page.getByText('“edited.bin” has changed since you attached it')).toBeVisible();
  await expect(ana.page.getByText('Reading files…')).toBeHidden();
  await expect(ana.button('Remove location')).toBeHidden();
  await ana.button('Send').click();
  await ana.expectStatus('Trip', 'complete');
  for (const file of [edited, inside])
    expect(await sha256(storedPath(ana, path.basename(file)))).toBe(await sha256(file));
  expect(readFileSync(storedPath(ana, 'pasted.txt'), 'utf8')).toBe('No path');
  expect(await exifr.gps(readFileSync(photo))).toBeDefined();
  expect(await exifr.gps(readFileSync(storedPath(ana, 'photo.jpg')))).toBeUndefined();
  await expect.poll(() => readdirSync(path.join(profile, 'drafts'))).toEqual([]);
  expect(await savedDrafts(ana)).toBe('');
});

test('a browser’s draft keeps small files over a reload, and names one that is too large', async ({
  launchBrowser,
  startServer,
  scratch,
}) => {
  const [ana, small, large] = await Promise.all([
    startServer().then(async ({ url }) => Person.named('Ana', await launchBrowser({ url }))),
    writeRandomFile(scratch.path('small.bin'), 1000),
    writeRandomFile(scratch.path('large.bin'), 51 * MiB),
  ]);
  await ana.createRoom();
  await ana.page.getByLabel('Attach files').setInputFiles([small, large]);
  await expect.poll(() => savedDrafts(ana)).toContain('large.bin');
  await reload(ana);
  await expect(chips(ana)).toHaveText([/small/]);
  await expect(ana.page.getByText('“large.bin” could not be kept with this draft. Attach it again.')).toBeVisible();
  await ana.button('Send').click();
  await ana.expectStatus('small.bin', 'complete');
  expect(await sha256(await savedFile(ana, 'small.bin'))).toBe(await sha256(small));
});
