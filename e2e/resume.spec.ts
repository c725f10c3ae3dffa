import { MiB } from './support/files';
import { expect, expectSameBytes, test } from './support/people';
import { meet } from './support/person';

/** A killed app forgets no more than this. */
const MAY_FORGET = 2 * MiB;

test('a download keeps what it has through kill -9 of both sides, and goes on by itself', async ({
  desktop,
  reopen,
  randomFile,
}) => {
  const [ana, ben] = await Promise.all([desktop('Ana'), desktop('Ben')]);
  await meet(ana, ben);
  const file = await randomFile('film.bin', 48 * MiB);
  await ana.changeSettings({ uploadLimit: 4 });
  await ana.send(file);
  await ben.press('Download', 'film.bin');
  await ben.waitForBytes('film.bin', 5 * MiB);
  await Promise.all([ana.client.kill(), ben.client.kill()]);

  // With nobody online, only what was kept can account for the progress shown.
  const benAgain = await reopen(ben);
  await expect(benAgain.card('film.bin')).toContainText(/Nobody who has this file is online.*Ana/);
  await benAgain.waitForBytes('film.bin', 5 * MiB - MAY_FORGET);
  await expect(benAgain.page.getByRole('alert')).toHaveCount(0);

  await (await reopen(ana)).changeSettings({ uploadLimit: 0 });
  await expectSameBytes(benAgain, file);
});
