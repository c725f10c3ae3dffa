import { execFileSync, spawnSync } from 'node:child_process';
import { mkdirSync, readdirSync, rmSync, statfsSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { MiB, sha256 } from '../support/files';
import { Native } from '../support/native';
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
  scratch,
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
  });

  const native = await Native.of(ben.client.app);
  async function expectDownloadTo(source: string) {
    const [name, folder] = [path.basename(source), scratch.path(`for-${path.basename(source)}`)];
    mkdirSync(folder);
    await native.answer('folder', folder);
    await ben.press('Download to…', name);
    await ben.expectStatus(name, 'complete', 60_000);
    expect([readdirSync(folder), await sha256(path.join(folder, name))]).toEqual([[name], await sha256(source)]);
  }

  await test.step('it can go to another disk', () => expectDownloadTo(huge));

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

  await test.step('one that has filled the disk goes on from there on another', async () => {
    const late = await randomFile('late.bin', 12 * MiB);
    await ana.send(late);
    await ana.changeSettings({ uploadLimit: 2 });
    await ben.press('Download', 'late.bin');
    await ben.waitForBytes('late.bin', 2 * MiB);
    expect(() => writeFileSync(filler, Buffer.alloc(96 * MiB))).toThrow(/ENOSPC/);
    await ben.expectStatus('late.bin', 'disk-full');
    await ana.changeSettings({ uploadLimit: 0 });
    await expectDownloadTo(late);
    rmSync(filler);
  });

  await test.step('a download on a disk that is unplugged says so, and is back with the disk', async () => {
    const [stick, drawer] = ['stick', 'drawer'].map((name) => scratch.path(name));
    for (const folder of [stick, drawer]) mkdirSync(folder);
    execFileSync('mount', ['-t', 'tmpfs', '-o', 'size=8m', 'tmpfs', drawer]);
    try {
      const plugIn = () => execFileSync('mount', ['--bind', drawer, stick]);
      plugIn();
      await ana.send(await randomFile('map.bin', MiB));
      await native.answer('folder', stick);
      await ben.press('Download to…', 'map.bin');
      await ben.expectStatus('map.bin', 'complete');
      execFileSync('umount', ['--lazy', stick]);
      await expect(ben.card('map.bin')).toContainText('seems to be unplugged');
      plugIn();
      await ben.expectStatus('map.bin', 'complete');
    } finally {
      spawnSync('umount', ['--lazy', stick, drawer]);
    }
  });

  await ben.client.quit();
  expect(query(ben, 'PRAGMA integrity_check')).toEqual([{ integrity_check: 'ok' }]);
  await expect((await reopen(ben)).message('Before the disk filled')).toHaveCount(1);
});
