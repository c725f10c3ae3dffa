import { cpSync, existsSync } from 'node:fs';
import { inCheckout } from '../scripts/lib/locations';
import type { Desktop } from './support/desktop';
import { KiB, sha256 } from './support/files';
import { expect, test } from './support/fixtures';
import { Native } from './support/native';
import { Person } from './support/person';

/** Where the frozen rooms meet. */
const SERVER_PORT = 28_471;
const SHA256 = {
  'picture.png': '8d3a6efe4b1ff1348a9179d4a99ceaaf67aaa3b56dcd941419e611f30549927c',
  'pieces.dat': '502a07d726745f9f1e95efaf54ea25170189ead61c95e344dc030b5c6d541070',
  'Trip/plan.dat': '75579bee84be337b84f120ea3f05949223d014864ffdf0dea7d9c46b34b26e10',
  'Trip/days/first.dat': 'b4bf7ac2c14eb75dde66081b32c7ae4a4067bc077ab25a47269326abdf6d7dd3',
  'private.dat': '63996dad105fe7f68ccc86f9a69ea8558fe432f863a2fe1f83a7b9e3a9250cd7',
  'sealed.png': '2e9700f5306f0ade75ed29375d9c58c71285e4ec68e7a0c1fd33b0cf18446221',
  'ledger.dat': 'ad4ec48cca4858fe2ee730506b044eb4b986422f4e29f0bc93fa5ecd64ffcae8',
};

test('profiles made by version 1 open with everything in them', async ({ launchDesktop, startServer, scratch }) => {
  await startServer({ port: SERVER_PORT });

  async function openCopy(name: string): Promise<[Person<Desktop>, Native]> {
    cpSync(inCheckout(`fixtures/v1/${name}`), scratch.path(name), { recursive: true });
    const desktop = await launchDesktop({ profile: scratch.path(name) });
    return [new Person(desktop), await Native.of(desktop.app)];
  }
  async function expectSaved(name: keyof typeof SHA256): Promise<void> {
    await expect.poll(() => existsSync(scratch.path(name))).toBe(true);
    expect(await sha256(scratch.path(name))).toBe(SHA256[name]);
  }
  async function expectFile(person: Person, native: Native, name: keyof typeof SHA256): Promise<void> {
    await native.answer('save', scratch.path(name));
    await person.button('Save as', person.card(name)).press('Enter');
    await expectSaved(name);
  }

  const [ben, native] = await openCopy('profile');

  await test.step('the room’s messages', async () => {
    await ben.open('Harbour');
    await expect(ben.message('Edited')).toContainText('Lunch at noon?');
    await expect(ben.button('👍 1')).toHaveAttribute('aria-pressed', 'true');
    await expect(ben.message('Grüße, 港で')).toContainText('Lunch at noon?');
    await expect(ben.message('deleted')).toHaveCount(1);
    await expect(ben.timeline).not.toContainText('Not for sharing');
    await ben.say('Years later');
  });

  await test.step('its files, its folder and its paused download', async () => {
    await expectFile(ben, native, 'picture.png');
    await expectFile(ben, native, 'pieces.dat');
    await native.answer('folder', scratch.root);
    await ben.press('Save as folder', 'Trip');
    await expectSaved('Trip/plan.dat');
    await expectSaved('Trip/days/first.dat');
    expect(existsSync(scratch.path('Trip/later'))).toBe(true);
    await ben.expectStatus('paused.dat', 'paused');
    await expect.poll(() => ben.received('paused.dat')).toBe(256 * KiB);
  });

  await test.step('the direct conversation', async () => {
    await ben.open('Ana');
    await expect(ben.message('Just between us')).toBeVisible();
    await expectFile(ben, native, 'private.dat');
  });

  await test.step('the vault', async () => {
    const [cem, cemNative] = await openCopy('vault-profile');
    await cem.open('Strongroom');
    await expect(cem.message('Under lock and key')).toBeVisible();
    await cem.button('Unlock vault').first().click();
    await cem.textbox('Vault passphrase').fill('correct horse battery');
    await cem.button('Unlock').click();
    await expect(cem.page.getByRole('dialog')).toBeHidden();
    await expect(cem.card('sealed.png').getByRole('img', { name: 'sealed.png' })).toHaveJSProperty('naturalWidth', 24);
    await expectFile(cem, cemNative, 'sealed.png');
    await expectFile(cem, cemNative, 'ledger.dat');
  });
});
