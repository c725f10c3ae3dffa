import { randomBytes } from 'node:crypto';
import { existsSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { appendFile, copyFile } from 'node:fs/promises';
import path from 'node:path';
import { test as onCable } from './support/cable-fixtures';
import { KiB, MiB, sha256 } from './support/files';
import { Native } from './support/native';
import { writeNoiseImage } from './support/noise-image';
import { expect, expectSameBytes, test as base } from './support/people';
import { meet, Person } from './support/person';
import { query, storedPath } from './support/profile-rows';
import { bytesOnDisk, chooseForFile, deleteConversation, filesHolding, writeMarkedFile } from './support/stored-bytes';
import { savedFile } from './support/web-guest';

onCable(
  'a file is neither sent nor stored twice, and an update sends only what is new',
  async ({ cable, desktop, randomFile, scratch }) => {
    const test = onCable;
    const SIZE = 12 * MiB + 100;
    const [ana, ben, eve] = await Promise.all([
      desktop('Ana', { netns: cable.near }),
      desktop('Ben', { netns: cable.far }),
      desktop('Eve', { netns: cable.near }),
    ]);
    const native = await Native.of(ben.client.app);
    const log = await randomFile('app.log', SIZE);
    const [original, again, probe] = ['original.log', 'again.log', 'probe.log'].map((name) => scratch.path(name));
    for (const copy of [original, again, probe]) await copyFile(log, copy);
    const onWire = async (download: () => Promise<void>) => {
      const before = cable.receivedFar();
      await download();
      return cable.receivedFar() - before;
    };
    await meet(ana, ben);
    await ana.send(log);
    expect(await onWire(() => ben.download('app.log'))).toBeGreaterThan(SIZE);

    await test.step('sent again', async () => {
      await ana.send(again);
      expect(await onWire(() => ben.download('again.log'))).toBeLessThan(100 * KiB);
      for (const person of [ana, ben]) await expect.poll(() => bytesOnDisk(person)).toBe(SIZE);
    });

    await test.step('an edit of the opened one, and deleting its message, leave the other whole', async () => {
      await ben.press('Open', 'again.log');
      await expect.poll(() => native.last('openPath')).toBe(storedPath(ben, 'again.log'));
      writeFileSync(storedPath(ben, 'again.log'), 'edited', { flag: 'r+' });
      await ana.message('again.log').hover();
      await ana.button('More actions', ana.message('again.log')).click();
      await ana.page.getByRole('menuitem', { name: 'Delete for everyone' }).click();
      await ana.button('Delete').click();
      await expect(ben.card('again.log')).toBeHidden();
      for (const person of [ana, ben]) await expectSameBytes(person, log);
    });

    await test.step('an update', async () => {
      await appendFile(log, randomBytes(MiB));
      await ana.press('Send update', 'app.log');
      await expect(ben.card('app.log')).toHaveCount(2);
      await expect(ana.button('Send update')).toBeHidden();
      const [earlier, update] = await ben.card('app.log').all();
      const bytes = await onWire(async () => {
        await ben.button('Download', update).click();
        await expect(update).toHaveAttribute('data-status', 'complete');
      });
      expect(bytes).toBeLessThan(1.5 * MiB);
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
      expect(await onWire(() => ben.download('app.log'))).toBeLessThan(100 * KiB);
      expect(bytesOnDisk(ben)).toBe(SIZE + MiB);
    });

    await test.step('someone from another conversation sees an ordinary download', async () => {
      await ben.join(await eve.createRoom('Elsewhere'));
      await eve.send(probe);
      expect(await onWire(() => ben.download('probe.log'))).toBeGreaterThan(SIZE);
      await expect.poll(() => bytesOnDisk(ben)).toBe(SIZE + MiB);
    });
  },
);

async function changeStorage(person: Person, change: { limit?: string; rule?: string }): Promise<void> {
  await person.button('Storage').click();
  if (change.limit !== undefined) await person.textbox('Size limit').fill(change.limit);
  if (change.rule) await person.page.getByRole('group', { name: 'Harbour' }).getByText(change.rule).click();
  await person.button('Save').click();
  await expect(person.page.getByRole('dialog')).toBeHidden();
}

base(
  'the limit and the rules evict only what can be had again, and a purge leaves nothing',
  async ({ desktop, reopen, launchBrowser, server, scratch }) => {
    const test = base;
    const MARKER = 'markerqzx91';
    const [ana, first, cy] = await Promise.all([
      desktop('Ana'),
      desktop('Ben'),
      launchBrowser({ url: server.url }).then((client) => Person.named('Cy', client)),
    ]);
    let ben = first;
    const names = ['kept.dat', 'old.dat', 'new.dat', 'gone.dat', 'own.dat'];
    const [kept, old, recent, gone, own] = await Promise.all(
      names.map((name) => writeMarkedFile(scratch.path(name), MiB, MARKER)),
    );
    const held = () => names.filter((name) => existsSync(storedPath(ben, name)));
    await meet(ana, ben, cy);
    await ben.send(own);
    await ana.send(gone, kept, recent, old);
    for (const name of ['gone.dat', 'kept.dat', 'old.dat', 'new.dat']) await ben.download(name);

    await test.step('the least recently used goes, unless it is kept, sent from here, or held by nobody else', async () => {
      rmSync(storedPath(ana, 'gone.dat'));
      await chooseForFile(ben, 'kept.dat', 'Always keep');
      await changeStorage(ben, { limit: '4.5 MiB' });
      await expect(ben.card('old.dat')).toContainText('Removed to save space');
      await expect.poll(held).toEqual(['kept.dat', 'new.dat', 'gone.dat', 'own.dat']);
      await changeStorage(ben, { limit: '1 MiB' });
      await expect.poll(held).toEqual(['kept.dat', 'gone.dat', 'own.dat']);
      await ben.button('Storage').click();
      await expect(ben.page.getByRole('dialog')).toContainText(
        /3 MiB of 1 MiB used.*over the limit.*Harbour.*Other files 3 MiB/,
      );
      await ben.button('Cancel').click();
    });

    await test.step('opening an evicted file fetches it again', async () => {
      const native = await Native.of(ben.client.app);
      await ben.press('Open', 'old.dat');
      await expect.poll(() => native.last('openPath')).toBe(storedPath(ben, 'old.dat'));
      await expectSameBytes(ben, old);
    });

    await test.step('a browser evicts and fetches again too', async () => {
      await cy.download('old.dat');
      await chooseForFile(cy, 'old.dat', 'Never keep');
      await expect(cy.card('old.dat')).toContainText('Removed to save space');
      expect(await sha256(await savedFile(cy, 'old.dat'))).toBe(await sha256(old));
    });

    await test.step('“Never keep” fetches only on demand', async () => {
      await changeStorage(ben, { limit: '', rule: 'Never keep' });
      await ben.expectStatus('old.dat', 'offered');
      await ana.send(await writeNoiseImage(scratch.path(`${MARKER}.png`), 200));
      await cy.expectStatus(`${MARKER}.png`, 'complete');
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

    await test.step('the check at the start removes orphans and notices what is missing, but leaves edits', async () => {
      await ben.client.kill();
      const folder = path.dirname(storedPath(ben, 'kept.dat'));
      const [orphan, part, edit] = ['.dat', '.txt.part', '-edited-1.dat'].map((end, n) =>
        path.join(folder, `${n}`.repeat(32) + end),
      );
      for (const file of [orphan, part, edit]) writeFileSync(file, MARKER);
      rmSync(storedPath(ben, 'kept.dat'));
      ben = await reopen(ben);
      await expect.poll(() => [orphan, part, edit].map(existsSync)).toEqual([false, false, true]);
      expect(query(ben, `SELECT state FROM attachments WHERE name = 'kept.dat'`)).toEqual([{ state: 'lost' }]);
    });

    await test.step('deleting the conversation leaves nothing readable', async () => {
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
  },
);
