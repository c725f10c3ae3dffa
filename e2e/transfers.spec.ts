import { renameSync, rmSync, truncateSync, writeFileSync, readFileSync } from 'node:fs';
import { MiB } from './support/files';
import { expect, expectSameBytes, storedPath, test } from './support/people';
import { meet } from './support/person';

for (const [route, directLane] of [
  ['Direct', true],
  ['WebRTC', false],
] as const) {
  test(`either side can cancel, and a retry succeeds: ${route}`, async ({ desktop, randomFile }) => {
    const [ana, ben] = await Promise.all(['Ana', 'Ben'].map((name) => desktop(name)));
    await meet(ana, ben);
    await ana.changeSettings({ uploadLimit: 1, directLane });
    const file = await randomFile('film.bin', 24 * MiB);
    await ana.send(file);

    await ben.press('Download', 'film.bin');
    await expect(ben.card('film.bin')).toContainText(route);
    await expect(ben.card('film.bin')).toContainText(/\/s.*left/);
    await ben.press('Cancel', 'film.bin');
    await ben.expectStatus('film.bin', 'cancelled');
    await expect.poll(() => ben.storedFiles()).toEqual([]);
    await expect(ana.button('Cancel', ana.card('film.bin'))).toBeHidden();

    await ben.press('Retry', 'film.bin');
    await expect(ana.card('film.bin')).toContainText('Ben');
    await ben.waitForBytes('film.bin', MiB);
    await ana.press('Cancel', 'film.bin');
    await ben.expectStatus('film.bin', 'cancelled-by-sender');
    expect(ben.storedFiles()).toEqual([`${storedPath(ben, 'film.bin')}.part`]);

    await ana.changeSettings({ uploadLimit: 0 });
    await ben.press('Retry', 'film.bin');
    await expectSameBytes(ben, file);
  });
}

test('a download draws on every holder, outlives the uploader, and waits when there is nobody', async ({
  desktop,
  reopen,
  randomFile,
}) => {
  const [ana, ben, cleo] = await Promise.all(['Ana', 'Ben', 'Cleo'].map((name) => desktop(name)));
  await meet(ana, ben, cleo);
  const [first, second] = await Promise.all([randomFile('first.bin', 40 * MiB), randomFile('second.bin', 4 * MiB)]);
  await ana.send(first, second);
  await ben.download('first.bin');
  await Promise.all([ana, ben].map((holder) => holder.changeSettings({ uploadLimit: 2 })));

  await cleo.press('Download', 'first.bin');
  await expect(cleo.card('first.bin')).toContainText('from 2 people');
  await ana.client.kill();
  const held = await cleo.received('first.bin');
  expect(held).toBeLessThan(36 * MiB);
  await cleo.waitForBytes('first.bin', held + 1);
  await ben.changeSettings({ uploadLimit: 0 });
  await expectSameBytes(cleo, first);

  await cleo.press('Download', 'second.bin');
  await cleo.expectStatus('second.bin', 'not-found');
  await expect(cleo.card('second.bin')).toContainText(/Nobody who has this file is online.*Ana/);
  await reopen(ana);
  await expectSameBytes(cleo, second);
});

test('someone who has only part of a file serves that part', async ({ desktop, randomFile }) => {
  const [ana, ben, cleo] = await Promise.all(['Ana', 'Ben', 'Cleo'].map((name) => desktop(name)));
  await meet(ana, ben, cleo);
  await ana.send(await randomFile('disk.img', 64 * MiB));
  await ben.changeSettings({ downloadLimit: 3 });
  await ben.press('Download', 'disk.img');
  await ben.waitForBytes('disk.img', 6 * MiB);
  await ana.client.quit();
  await ben.expectStatus('disk.img', 'not-found');
  const held = await ben.received('disk.img');
  expect(held).toBeLessThan(32 * MiB);

  await cleo.press('Download', 'disk.img');
  await expect.poll(() => cleo.received('disk.img')).toBe(held);
  await cleo.expectStatus('disk.img', 'not-found');
});

test('a file that changes, moves or is deleted is never served wrong, and can be fetched again', async ({
  desktop,
  randomFile,
}) => {
  const [ana, ben] = await Promise.all(['Ana', 'Ben'].map((name) => desktop(name)));
  await meet(ana, ben);
  const big = await randomFile('big.bin', 101 * MiB);
  await ana.send(big);
  expect(ana.storedFiles(), 'a file over 100 MiB is served in place').toEqual([]);

  await test.step('the original moves, and comes back', async () => {
    renameSync(big, `${big}.moved`);
    await ben.press('Download', 'big.bin');
    await ana.expectStatus('big.bin', 'lost');
    await ben.expectStatus('big.bin', 'not-found');
    renameSync(`${big}.moved`, big);
    await ana.fetchAgain('big.bin');
    await expectSameBytes(ben, big);
  });

  await test.step('a received file is deleted by hand', async () => {
    rmSync(storedPath(ben, 'big.bin'));
    await ben.press('Show in folder', 'big.bin');
    await ben.expectStatus('big.bin', 'lost');
  });

  await test.step('the original is overwritten in the middle of being sent', async () => {
    await ana.changeSettings({ uploadLimit: 8 });
    await ben.fetchAgain('big.bin');
    await ben.waitForBytes('big.bin', MiB);
    truncateSync(big, 50 * MiB);
    await ana.changeSettings({ uploadLimit: 0 });
    await ana.expectStatus('big.bin', 'lost');
    await ben.expectStatus('big.bin', 'not-found');
    expect(ben.storedFiles()).toEqual([`${storedPath(ben, 'big.bin')}.part`]);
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
