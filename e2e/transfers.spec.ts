import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { MiB } from './support/files';
import { expect, expectSameBytes, storedPath, test } from './support/people';
import { meet } from './support/person';

test('on each route either side can cancel and retry, and a file that was lost is fetched again', async ({
  desktop,
  randomFile,
}) => {
  const [ana, ben] = await Promise.all(['Ana', 'Ben'].map((name) => desktop(name)));
  await meet(ana, ben);

  for (const route of ['Direct', 'WebRTC']) {
    await test.step(route, async () => {
      const name = route === 'Direct' ? 'first.bin' : 'second.bin';
      const earlier = ben.storedFiles();
      const added = () => ben.storedFiles().filter((file) => !earlier.includes(file));
      await ana.changeSettings({ uploadLimit: 1, directLane: route === 'Direct' });
      // Otherwise the route that is open already would be used.
      await ben.page.reload();
      const file = await randomFile(name, 24 * MiB);
      await ana.send(file);

      await ben.press('Download', name);
      await expect(ben.card(name)).toContainText(route);
      await expect(ben.card(name)).toContainText(/\/s.*left/);
      await ben.press('Cancel', name);
      await ben.expectStatus(name, 'cancelled');
      await expect.poll(added).toEqual([]);
      await expect(ana.button('Cancel', ana.card(name))).toBeHidden();

      await ben.press('Retry', name);
      await expect(ana.card(name)).toContainText('Ben');
      await ben.waitForBytes(name, MiB);
      await ana.press('Cancel', name);
      await ben.expectStatus(name, 'cancelled-by-sender');
      expect(added()).toEqual([`${storedPath(ben, name)}.part`]);

      await ana.changeSettings({ uploadLimit: 0 });
      await ben.press('Retry', name);
      await expectSameBytes(ben, file);
    });
  }

  await test.step('a received file is deleted by hand', async () => {
    rmSync(storedPath(ben, 'second.bin'));
    await ben.press('Show in folder', 'second.bin');
    await ben.expectStatus('second.bin', 'lost');
  });

  await test.step('an edit to a received file is kept when it is fetched again', async () => {
    const notes = await randomFile('notes.txt', 1000);
    await ana.send(notes);
    await ben.download('notes.txt');
    writeFileSync(storedPath(ben, 'notes.txt'), 'my own notes');
    await ben.press('Show in folder', 'notes.txt');
    await ben.fetchAgain('notes.txt');
    await expectSameBytes(ben, notes);
    expect(readFileSync(storedPath(ben, 'notes.txt').replace('.txt', '-edited-1.txt'), 'utf8')).toBe('my own notes');
  });
});
