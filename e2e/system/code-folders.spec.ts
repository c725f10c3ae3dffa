import { statSync, utimesSync } from 'node:fs';
import { card, complete, connect, dialog } from '../support/by-code';
import { KiB, MiB, sha256, writeRandomFile } from '../support/files';
import { Native } from '../support/native';
import { expect, test } from '../support/people';
import { PASSPHRASE, setVault } from '../support/vault';

test('a folder goes by code over the direct lane, to a vault that is unlocked in the dialog', async ({
  desktop,
  reopen,
  scratch,
}) => {
  const [ana, first] = await Promise.all([desktop('Ana'), desktop('Ben')]);
  const film = await writeRandomFile(scratch.path('Trip/Day 1/film.bin'), 12 * MiB);
  const notes = await writeRandomFile(scratch.path('Trip/notes.txt'), KiB);
  utimesSync(notes, 1e9, 1e9);
  await setVault(first, true);
  await first.client.quit();
  const ben = await reopen(first);
  const [anaNative, benNative] = await Promise.all([ana, ben].map(({ client }) => Native.of(client.app)));
  await ana.changeSettings({ uploadLimit: 3 });

  await anaNative.answer('folder', scratch.path('Trip'));
  await ana.button('Send by code').click();
  await ana.button('Choose a folder').click();
  await connect(ben, await ana.textbox('Link').inputValue());
  await expect(dialog(ben).getByRole('group', { name: 'Offered files' })).toContainText('Day 1 › film.bin');
  await ben.button('Accept').click();
  await expect(dialog(ben).getByRole('alert')).toContainText('The vault is locked');
  await ben.textbox('Vault passphrase').fill(PASSPHRASE);
  await ben.button('Unlock', dialog(ben)).click();
  await expect(ben.textbox('Vault passphrase')).toBeHidden();
  await ben.button('Accept').click();
  for (const person of [ben, ana]) await expect(card(person)).toContainText(/Trip.*Direct/);
  await complete(ana, ben);

  const out = scratch.path('out');
  await writeRandomFile(scratch.path('out/other'), 0);
  await benNative.answer('folder', out);
  await ben.button('Save as folder', dialog(ben)).click();
  await expect.poll(() => statSync(`${out}/Trip/notes.txt`, { throwIfNoEntry: false })?.mtimeMs).toBe(1e12);
  await expect.poll(() => sha256(`${out}/Trip/Day 1/film.bin`).catch(() => '')).toBe(await sha256(film));
});
