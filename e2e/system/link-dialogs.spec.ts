import { leavesOf, relayOptions, useRelays } from '../../relay-server/testing/relay-process';
import { writeRandomFile } from '../support/files';
import { expect, test } from '../support/fixtures';
import { Person } from '../support/person';
import { PASSPHRASE, setVault } from '../support/vault';

async function unlockVault(person: Person): Promise<void> {
  await person.textbox('Vault passphrase').fill(PASSPHRASE);
  await person.button('Unlock').click();
}

test('a link uses the stored copy, and a locked vault is unlocked in the link dialogs', async ({
  launchDesktop,
  startServer,
  scratch,
}) => {
  const data = scratch.path('relay');
  const [relay, first, file] = await Promise.all([
    startServer(relayOptions(data)),
    launchDesktop().then((client) => Person.named('Ana', client)),
    writeRandomFile(scratch.path('plans.bin'), 5005),
  ]);
  let ana = first;
  const dialog = () => ana.page.getByRole('dialog');
  async function restart(): Promise<void> {
    await ana.client.quit();
    ana = new Person(await launchDesktop({ profile: ana.client.profile }));
  }
  await useRelays(ana, [relay.url]);
  await setVault(ana, true);
  await ana.createRoom();
  await ana.send(file);
  await expect(ana.message('plans')).toContainText('Stored until');

  await ana.press('Share as link', 'plans.bin');
  await expect(dialog().getByRole('radio', { name: /with no upload/ })).toBeChecked();
  await ana.button('Create link').click();
  const link = await ana.textbox('Share link').inputValue();
  expect(leavesOf(data, 5005)).toHaveLength(1);

  await restart();
  await ana.button('Links').click();
  await ana.textbox('Share link').fill(link);
  await ana.button('Open').click();
  await ana.button('Download').click();
  await expect(dialog()).toContainText('Unlock it to download this file.');
  await unlockVault(ana);
  await expect(dialog()).toContainText('The file is here and verified');

  await restart();
  await ana.button('Links').click();
  await ana.button('Show').click();
  await ana.button('Revoke').click();
  await expect(dialog()).toContainText('uploads the file again for the conversation');
  await ana.button('Revoke').click();
  await expect(dialog()).toContainText('Revoked.');
  await ana.button('Close').click();
  await ana.press('Share as link', 'plans.bin');
  await ana.button('Create link').click();
  await expect(dialog().getByRole('button', { name: 'Cancel upload' })).toBeVisible();
  await expect(dialog()).toContainText('Unlock it to upload this file.');
  await unlockVault(ana);
  await expect(ana.textbox('Share link')).toHaveValue(/desc=/);
  await expect.poll(() => leavesOf(data, 5005)).toHaveLength(2);
});
