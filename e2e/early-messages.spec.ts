import { truncateSync, writeFileSync } from 'node:fs';
import { GiB, MiB, writeRandomFile } from './support/files';
import { expect } from './support/fixtures';
import { expectSameBytes, test } from './support/people';
import { meet } from './support/person';

test('a card appears, and its file downloads, while the sender is still hashing', async ({ desktop, scratch }) => {
  const [ana, ben] = await Promise.all([desktop('Ana'), desktop('Ben')]);
  await meet(ana, ben);
  const film = await writeRandomFile(scratch.path('film.bin'), 101 * MiB);
  const sendWithHoles = async (size: number) => {
    const holes = scratch.path('holes.img');
    writeFileSync(holes, '');
    truncateSync(holes, size);
    await ana.page.getByLabel('Attach files').setInputFiles([film, holes]);
    await ana.button('Send').click();
  };

  await test.step('hashing a terabyte holds up neither the card nor the download', async () => {
    await sendWithHoles(1000 * GiB);
    await ben.press('Download', 'film.bin');
    await expect(ben.card('film.bin')).toContainText('101 MiB of 101 MiB', { timeout: 60_000 });
    await expect(ben.card('film.bin')).toContainText('finish preparing it');
    await expect(ben.button('Open')).toBeHidden();
    await expect(ana.page.getByRole('progressbar', { name: 'Preparing' })).toBeVisible();
  });

  await test.step('the sender thinks better of it', async () => {
    await ana.button('Cancel').click();
    await expect(ben.message('Ana did not send this after all')).toBeVisible();
    await expect(ana.timeline.getByRole('article')).toHaveCount(0);
  });

  await test.step('one click is enough, whenever the signed message comes', async () => {
    await sendWithHoles(GiB);
    await ben.download('film.bin');
    await expectSameBytes(ben, film);
  });
});
