import { execFileSync } from 'node:child_process';
import { mkdirSync, rmSync, statfsSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { MiB } from '../support/files';
import { expect, expectSameBytes, query, test as base } from '../support/people';
import { meet } from '../support/person';

const test = base.extend<{ smallDisk: string }>({
  smallDisk: async ({ scratch }, use) => {
    const folder = scratch.path('small-disk');
    mkdirSync(folder);
    execFileSync('mount', ['-t', 'tmpfs', '-o', 'size=96m', 'tmpfs', folder]);
    await use(folder);
    execFileSync('umount', ['--lazy', folder]);
  },
});

test('a full disk pauses a download and says so, and it goes on when there is room', async ({
  desktop,
  reopen,
  smallDisk,
  randomFile,
}) => {
  const [ana, ben] = await Promise.all([desktop('Ana'), desktop('Ben', { profile: path.join(smallDisk, 'ben') })]);
  await meet(ana, ben);
  await ana.say('Before the disk filled');
  const [huge, fits] = await Promise.all([randomFile('huge.bin', 99 * MiB), randomFile('fits.bin', 40 * MiB)]);
  await ana.send(huge, fits);

  await test.step('a file that can not fit is not begun', async () => {
    await ben.press('Download', 'huge.bin');
    await expect(ben.card('huge.bin')).toContainText(/needs 99 MiB of disk space, and [\d.]+ MiB is free/);
    expect(ben.storedFiles()).toEqual([]);
    await ben.press('Cancel', 'huge.bin');
  });

  await ana.changeSettings({ uploadLimit: 4 });
  await ben.press('Download', 'fits.bin');
  await ben.waitForBytes('fits.bin', MiB);
  const filler = path.join(smallDisk, 'filler');
  expect(() => writeFileSync(filler, Buffer.alloc(96 * MiB))).toThrow(/ENOSPC/);
  await ben.expectStatus('fits.bin', 'disk-full');
  await expect(ben.card('fits.bin')).toContainText('goes on when there is room');
  expect(statfsSync(smallDisk).bavail).toBe(0);
  await ana.say('While it was full');

  rmSync(filler);
  await ana.changeSettings({ uploadLimit: 0 });
  await expectSameBytes(ben, fits);
  await expect(ben.message('While it was full')).toHaveCount(1);
  await ben.client.quit();
  expect(query(ben, 'PRAGMA integrity_check')).toEqual([{ integrity_check: 'ok' }]);
  await expect((await reopen(ben)).message('Before the disk filled')).toHaveCount(1);
});
