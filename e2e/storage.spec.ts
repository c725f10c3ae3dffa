import { randomBytes } from 'node:crypto';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { appendFile, copyFile } from 'node:fs/promises';
import path from 'node:path';
import { KiB, MiB, sha256 } from './support/files';
import { Native } from './support/native';
import { openedPath } from './support/opened-path';
import { writeNoiseImage } from './support/noise-image';
import { expect, expectSameBytes, test } from './support/people';
import { meet, type Person } from './support/person';
import { query, storedPath } from './support/profile-rows';
import { bytesOnDisk, chooseForFile, deleteConversation, filesHolding, writeMarkedFile } from './support/stored-bytes';

test('a duplicate can be edited alone, and a file is updated and forwarded from its card', async ({
  desktop,
  randomFile,
  scratch,
}) => {
  // Above 10 MiB, both revisions are hard links to one file.
  const SIZE = 12 * MiB + 100;
  const [ana, ben] = await Promise.all([desktop('Ana'), desktop('Ben')]);
  const native = await Native.of(ben.client.app);
  const log = await randomFile('app.log', SIZE);
  const [original, again] = ['original.log', 'again.log'].map((name) => scratch.path(name));
  for (const copy of [original, again]) await copyFile(log, copy);
  await meet(ana, ben);
  for (const file of [log, again]) {
    await ana.send(file);
    await ben.download(path.basename(file));
  }
  await expect.poll(() => bytesOnDisk(ben)).toBe(SIZE);

  await test.step('an edit of the opened one, and deleting its message, leave the other whole', async () => {
    await ben.press('Open', 'again.log');
    await expect.poll(() => native.last('openPath')).toBe(openedPath(ben, 'again.log'));
    writeFileSync(openedPath(ben, 'again.log'), 'edited', { flag: 'r+' });
    await ana.deleteForEveryone('again.log');
    await expect(ben.card('again.log')).toBeHidden();
    for (const person of [ana, ben]) await expectSameBytes(person, log);
  });

  await test.step('an update', async () => {
    await appendFile(log, randomBytes(MiB));
    await ana.press('Send update', 'app.log');
    await expect(ben.card('app.log')).toHaveCount(2);
    await expect(ana.button('Send update')).toBeHidden();
    const [earlier, update] = await ben.card('app.log').all();
    await ben.button('Download', update).click();
    await expect(update).toHaveAttribute('data-status', 'complete');
    expect(bytesOnDisk(ben)).toBe(SIZE + MiB);
    for (const [card, source] of [
      [earlier, original],
      [update, log],
    ] as const) {
      const saved = `${source}.saved`;
      await native.answer('save', saved);
      await ben.button('Save as', card).click();
      await expect.poll(() => existsSync(saved)).toBe(true);
      expect(await sha256(saved)).toBe(await sha256(source));
    }
  });

  await test.step('forwarded to a room of the same people', async () => {
    await ben.join(await ana.createRoom('Archive'));
    await ana.open('Harbour');
    await ana.button('File options', ana.card('app.log').last()).click();
    await ana.page.getByRole('menuitem', { name: 'Forward' }).click();
    await ana.page.getByRole('radio', { name: 'Archive' }).check();
    await ana.button('Forward').click();
    await ben.seesOnline(1);
    await ben.download('app.log');
    expect(bytesOnDisk(ben)).toBe(SIZE + MiB);
  });
});

async function changeStorage(person: Person, change: { limit?: string; rule?: string }): Promise<void> {
  await person.button('Storage').click();
  if (change.limit !== undefined) await person.textbox('Size limit').fill(change.limit);
  if (change.rule) await person.page.getByRole('group', { name: 'Harbour' }).getByText(change.rule).click();
  await person.button('Save').click();
  await expect(person.page.getByRole('dialog')).toBeHidden();
}

test('the limit and the rules are set and shown, and a purge leaves nothing', async ({ desktop, scratch }) => {
  const MARKER = 'markerqzx91';
  const [ana, ben] = await Promise.all([desktop('Ana'), desktop('Ben')]);
  const names = ['kept.dat', 'old.dat', 'own.dat'];
  const [kept, old, own] = await Promise.all(names.map((name) => writeMarkedFile(scratch.path(name), MiB, MARKER)));
  const held = () => names.filter((name) => existsSync(storedPath(ben, name)));
  await meet(ana, ben);
  await ben.send(own);
  await ana.send(kept, old);
  for (const name of ['kept.dat', 'old.dat']) await ben.download(name);

  await test.step('a limit evicts what is not kept, and Storage says what is left', async () => {
    await chooseForFile(ben, 'kept.dat', 'Always keep');
    await changeStorage(ben, { limit: '1 MiB' });
    await expect(ben.card('old.dat')).toContainText('Removed to save space');
    await expect.poll(held).toEqual(['kept.dat', 'own.dat']);
    await ben.button('Storage').click();
    await expect(ben.page.getByRole('dialog')).toContainText(
      /2 MiB of 1 MiB used.*over the limit.*Harbour.*Other files 2 MiB/,
    );
    await ben.button('Cancel').click();
  });

  await test.step('opening an evicted file fetches it again', async () => {
    const native = await Native.of(ben.client.app);
    await ben.press('Open', 'old.dat');
    await expect.poll(() => native.last('openPath')).toBe(openedPath(ben, 'old.dat'));
    await expectSameBytes(ben, old);
  });

  await test.step('“Never keep” fetches only on demand', async () => {
    await changeStorage(ben, { limit: '', rule: 'Never keep' });
    await ben.expectStatus('old.dat', 'offered');
    await ana.send(await writeNoiseImage(scratch.path(`${MARKER}.png`), 200));
    await ben.expectStatus(`${MARKER}.png`, 'offered');
  });

  await test.step('a set that was evicted says so', async () => {
    const set = Array.from({ length: 11 }, (_, n) => writeMarkedFile(scratch.path(`${n}.dat`), KiB + n, MARKER));
    await ana.page.getByLabel('Attach files').setInputFiles(await Promise.all(set));
    await ana.button('Send').click();
    await ben.download('11 files');
    await changeStorage(ben, { limit: '1 GiB' });
    await expect(ben.card('11 files')).toContainText('Removed to save space');
  });

  await test.step('deleting the conversation leaves nothing readable', async () => {
    writeFileSync(storedPath(ben, 'kept.dat').replace('.dat', '-edited-1.dat'), MARKER);
    await ben.say(`A message with ${MARKER} in it`);
    await ana.changeSettings({ uploadLimit: 1 });
    await ana.send(await writeMarkedFile(scratch.path('partial.dat'), 20 * MiB, MARKER));
    await ben.press('Download', 'partial.dat');
    await ben.waitForBytes('partial.dat', 256 * KiB);
    const [{ preview, conversationId }] = query<Record<string, string>>(
      ben,
      'SELECT * FROM attachments WHERE preview IS NOT NULL',
    );
    const markers = [MARKER, JSON.parse(preview).thumbnail.slice(2000, 2040), conversationId];
    expect(filesHolding(ben, ...markers).length).toBeGreaterThan(3);
    await deleteConversation(ben);
    expect([ben.storedFiles(), filesHolding(ben, ...markers)]).toEqual([[], []]);
    // The search index holds text as runs of three characters.
    expect(readFileSync(path.join(ben.client.profile, 'ferry.sqlite')).includes('qzx')).toBe(false);
  });
});
