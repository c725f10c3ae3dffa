import { writeFile } from 'node:fs/promises';
import path from 'node:path';
import { addonBinary } from '../../scripts/lib/prebuilt-addons';
import { editionOf } from '../../scripts/packaging/edition';
import { stageApp } from '../../scripts/packaging/runtime-files';
import { MiB, writeRandomFile } from '../support/files';
import { SERVER_URL, test } from '../support/internet-fixtures';
import { expect, expectSameBytes } from '../support/people';
import { meet, Person } from '../support/person';

test('between two NATs, WebRTC takes over unnoticed when the UDP lane is cut, or its binary won’t load', async ({
  internet,
  startCoturn,
  startPublicServer,
  personAt,
  launchDesktop,
  scratch,
}) => {
  const [anasHome, bensHome] = [internet.addHome(), internet.addHome()];
  const folder = scratch.path('installed');
  await Promise.all([
    startCoturn().then(({ stun }) => startPublicServer(stun)),
    stageApp(folder, editionOf({ isRelease: false })),
  ]);
  // Ben runs on only the files that the installers hold.
  const bensApp = { netns: bensHome.netns, server: SERVER_URL, folder };
  const [ana, ben] = await Promise.all([
    personAt(anasHome, 'Ana'),
    launchDesktop(bensApp).then((app) => Person.named('Ben', app)),
  ]);
  await meet(ana, ben);
  const [first, second] = await Promise.all(
    [24, 6].map((size) => writeRandomFile(scratch.path(`${size}.bin`), size * MiB)),
  );
  await ana.send(first, second);

  await test.step('the lane keeps to the upload limit, and is cut in the middle', async () => {
    await ana.changeSettings({ uploadLimit: 1 });
    await ben.press('Download', '24.bin');
    await expect(ben.card('24.bin')).toContainText('Direct');
    const statuses = await ben.card('24.bin').evaluateHandle((card) => {
      const seen = new Set([card.dataset.status]);
      new MutationObserver(() => seen.add(card.dataset.status)).observe(card, { attributes: true });
      return seen;
    });
    await expect.poll(() => bensHome.received().byUdpLane).toBeGreaterThan(MiB);
    const unblock = bensHome.blockUdpLane();
    expect(bensHome.received().byUdpLane).toBeLessThan(12 * MiB);
    await expect(ben.card('24.bin')).not.toContainText('Direct');
    await expect(ben.card('24.bin')).toContainText('WebRTC');
    await ana.changeSettings({ uploadLimit: 0 });
    await expectSameBytes(ben, first);
    expect(await statuses.evaluate((seen) => [...seen])).toEqual(['receiving', 'complete']);
    unblock();
  });

  await test.step('with a damaged binary the app starts, receives, and says what is wrong', async () => {
    await ben.client.kill();
    await writeFile(path.join(folder, 'node_modules', addonBinary('udx-native')), 'damaged');
    const again = new Person(await launchDesktop({ ...bensApp, profile: ben.client.profile }));
    await again.seesOnline(1);
    const before = bensHome.received().byUdpLane;
    await again.download('6.bin');
    await expectSameBytes(again, second);
    expect(bensHome.received().byUdpLane - before).toBeLessThan(MiB / 4);

    await again.button('Settings').click();
    await again.button('Test connection').click();
    const report = again.page.getByRole('status', { name: 'Connection report' });
    await expect(report).toContainText(/Direct UDP: not working.*could not be loaded/, { timeout: 30_000 });
  });
});
