import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { inCheckout } from '../scripts/lib/locations';
import { MiB, sha256, writeRandomFile } from './support/files';
import { expect, test } from './support/fixtures';
import { desktopPerson } from './support/native';
import { openedPath } from './support/opened-path';
import { storedPath } from './support/people';
import { meet } from './support/person';

test('received files are saved, opened and exported', async ({ launchDesktop, launchBrowser, scratch }) => {
  const [[ana], [ben, native]] = await Promise.all(
    ['Ana <i>', 'Ben'].map(async (name) => desktopPerson(name, await launchDesktop())),
  );
  await meet(ana, ben);
  const out = scratch.path('out');
  mkdirSync(out);

  const report = await writeRandomFile(scratch.path('report.pdf'), 3 * MiB + 1);
  // So that the random bytes can't pass for a program.
  writeFileSync(report, '%PDF-1.7\n', { flag: 'r+' });
  writeFileSync(scratch.path('notes.txt'), '#!/bin/sh\necho hello\n');
  await ana.say('<script>document.title = "ran"</script>');
  await ana.send(report, scratch.path('notes.txt'));
  for (const name of ['report.pdf', 'notes.txt']) await ben.download(name);
  const storedReport = storedPath(ben, 'report.pdf');
  const namedReport = openedPath(ben, 'report.pdf');
  const storedNotes = storedPath(ben, 'notes.txt');

  await test.step('backing out of Save as leaves the file that is there', async () => {
    writeFileSync(path.join(out, 'report.pdf'), 'mine');
    await ben.client.app.evaluate(({ app }, folder) => app.setPath('downloads', folder), out);
    await ben.press('Save as', 'report.pdf');
    await expect
      .poll(() => native.last('save'))
      .toMatchObject({
        defaultPath: path.join(out, 'report (2).pdf'),
        properties: expect.arrayContaining(['showOverwriteConfirmation']),
      });
    expect(readdirSync(out)).toEqual(['report.pdf']);
    expect(readFileSync(path.join(out, 'report.pdf'), 'utf8')).toBe('mine');
  });

  await test.step('agreeing replaces it', async () => {
    await native.answer('save', path.join(out, 'report.pdf'));
    await ben.press('Save as', 'report.pdf');
    await expect(ben.page.getByText('Saved', { exact: true })).toBeVisible();
    expect(await sha256(path.join(out, 'report.pdf'))).toBe(await sha256(report));
    expect(readdirSync(out)).toEqual(['report.pdf']);
  });

  await test.step('a document opens at once, and a disguised program only after a yes', async () => {
    await ben.press('Show in folder', 'report.pdf');
    await expect.poll(() => native.calls('showItemInFolder')).toEqual([namedReport]);
    expect(await sha256(namedReport)).toBe(await sha256(report));
    await ben.press('Open', 'notes.txt');
    await expect.poll(() => native.calls('question')).toEqual(['“notes.txt” is a program, or can start one']);
    await ben.press('Open', 'report.pdf');
    await expect.poll(() => native.calls('openPath')).toEqual([namedReport]);
    await native.answer('question', 'Open anyway');
    await ben.press('Open', 'notes.txt');
    await expect.poll(() => native.calls('openPath')).toEqual([namedReport, openedPath(ben, 'notes.txt')]);
    expect(await native.calls('question')).toHaveLength(2);
  });

  const exportTo = async (zip: string) => {
    await native.answer('save', zip);
    await ben.button('Conversation options').click();
    await ben.page.getByRole('menuitem', { name: 'Export conversation' }).click();
  };

  if (process.platform === 'linux') {
    await test.step('a full disk is named, and nothing is left on it', async () => {
      const small = scratch.path('small');
      mkdirSync(small);
      execFileSync('mount', ['-t', 'tmpfs', '-o', 'size=1m', 'tmpfs', small]);
      try {
        await native.answer('save', path.join(small, 'report.pdf'));
        await ben.press('Save as', 'report.pdf');
        await expect(ben.page.getByRole('alert')).toContainText('that disk needs 3 MiB more free space');
        await exportTo(path.join(small, 'all.zip'));
        await expect(ben.page.getByRole('alert')).toContainText('Ferry could not save “all.zip”: the disk is full.');
        expect(readdirSync(small)).toEqual([]);
        await ben.button('Dismiss').click();
      } finally {
        execFileSync('umount', ['--lazy', small]);
      }
    });
  }

  await test.step('the export holds the transcript and the files, and lists those that are not here', async () => {
    await ana.send(inCheckout('renderer/public/icon.png'), await writeRandomFile(scratch.path('unwanted.bin'), 10));
    await ben.expectStatus('icon.png', 'complete');
    rmSync(storedNotes);
    const zip = path.join(out, 'all.zip');
    await exportTo(zip);
    await expect.poll(() => existsSync(zip)).toBe(true);
    execFileSync('unzip', ['-q', zip, '-d', out]);
    const exported = (...names: string[]) => path.join(out, 'Harbour', ...names);
    expect(readdirSync(exported('files')).sort()).toEqual(['icon.png', 'report.pdf']);
    expect(await sha256(exported('files', 'report.pdf'))).toBe(await sha256(report));
    expect(JSON.parse(readFileSync(exported('conversation.json'), 'utf8')).messages).toMatchObject([
      { text: '<script>document.title = "ran"</script>' },
      { files: [{ path: 'files/report.pdf' }, { name: 'notes.txt', path: null }] },
      { files: [{ path: 'files/icon.png' }, { name: 'unwanted.bin', path: null }] },
    ]);

    const { page } = await launchBrowser({ url: pathToFileURL(exported('conversation.html')).href });
    await expect(page).toHaveTitle('Harbour');
    await expect(page.getByRole('article').first()).toContainText(/Ana <i>.*<script>document\.title/);
    await expect(page.getByRole('listitem').filter({ hasText: 'not included' })).toHaveText([/notes/, /unwanted/]);
    await expect(page.locator('img')).not.toHaveJSProperty('naturalWidth', 0);
  });

  await test.step('a chosen download arrives in the download folder, and its card follows what becomes of it', async () => {
    const [downloads, elsewhere] = ['downloads', 'elsewhere'].map((name) => scratch.path(name));
    for (const folder of [downloads, elsewhere]) mkdirSync(folder);
    await native.answer('folder', downloads);
    await ben.button('Settings').click();
    await ben.button('Choose download folder').click();
    await expect(ben.page.getByRole('dialog')).toContainText(downloads);
    await ben.page.keyboard.press('Escape');

    const plans = await writeRandomFile(scratch.path('plans.dat'), MiB);
    await ana.send(plans);
    await ben.download('plans.dat');
    const arrived = path.join(downloads, 'plans.dat');
    expect([readdirSync(downloads), await sha256(arrived)]).toEqual([['plans.dat'], await sha256(plans)]);
    await ben.press('Show in folder', 'plans.dat');
    await expect.poll(() => native.last('showItemInFolder')).toBe(arrived);

    writeFileSync(arrived, 'my edit', { flag: 'a' });
    await expect(ben.card('plans.dat')).toContainText('“plans.dat” has been changed');
    await native.answer('folder', elsewhere);
    await ben.press('Try again in another folder…', 'plans.dat');
    await ben.expectStatus('plans.dat', 'complete');
    expect(await sha256(path.join(elsewhere, 'plans.dat'))).toBe(await sha256(plans));
  });

  await test.step('a file that has changed on disk is not saved', async () => {
    const damaged = readFileSync(storedReport);
    damaged.writeUInt8(damaged.readUInt8(2 * MiB) ^ 1, 2 * MiB);
    writeFileSync(storedReport, damaged);
    const before = readdirSync(out);
    await native.answer('save', path.join(out, 'report.pdf'));
    await ben.press('Save as', 'report.pdf');
    await expect(ben.page.getByRole('alert')).toContainText('“report.pdf” is missing or has changed');
    expect(readdirSync(out)).toEqual(before);
    expect(await sha256(path.join(out, 'report.pdf'))).toBe(await sha256(report));
  });
});
