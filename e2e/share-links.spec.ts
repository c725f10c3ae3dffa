import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import type { Page } from '@playwright/test';
import { leavesOf, relayOptions, shareAsLink } from '../relay-server/testing/relay-process';
import { startSharing, useRelays } from '../relay-server/testing/relay-process';
import { MiB, sha256, writeRandomFile } from './support/files';
import { expect, test } from './support/fixtures';
import { Person } from './support/person';

const NAME = 'grüße 報告.bin';

async function download(page: Page, button: string, to: string): Promise<string> {
  const started = page.waitForEvent('download');
  await page.getByRole('button', { name: button, exact: true }).click();
  await (await started).saveAs(to);
  return to;
}

test('a link opens with no room and no sender, and says why when it does not', async ({
  launchBrowser,
  launchDesktop,
  startServer,
  scratch,
}) => {
  const data = scratch.path('relay');
  const [server, relay, brief] = await Promise.all([
    startServer(),
    startServer(relayOptions(data)),
    startServer(relayOptions(scratch.path('brief'), ['--max-ttl', '2'])),
  ]);
  const file = await writeRandomFile(scratch.path(NAME), 8 * MiB + 3);
  const sizes = { 'revoked.bin': 1001, 'expired.bin': 3003, 'empty.txt': 0 };
  const others = await Promise.all(
    Object.entries(sizes).map(([name, size]) => writeRandomFile(scratch.path(name), size)),
  );

  const ana = await Person.named('Ana', await launchBrowser({ url: server.url }));
  await ana.createRoom();
  await ana.send(file, ...others);
  const dialog = ana.page.getByRole('dialog');
  const close = () => ana.button('Close').click();
  const links: Record<string, string> = {};
  const description = scratch.path('description.yaml');

  await test.step('sharing needs a relay, and its token', async () => {
    await ana.press('Share as link', NAME);
    await expect(dialog).toContainText('A link needs a relay');
    await close();
    await useRelays(ana, [brief.url], { token: 'wrong', upToMiB: 0 });
    await startSharing(ana, 'expired.bin');
    await expect(dialog).toContainText('does not accept your token');
    await close();
    await useRelays(ana, [brief.url], { upToMiB: 0 });
    await ana.press('Share as link', 'expired.bin');
    links.expired = await ana.textbox('Share link').inputValue();
    await close();
  });

  await test.step('she gets a link, a QR code and a file', async () => {
    await useRelays(ana, [relay.url], { upToMiB: 0 });
    links.file = await shareAsLink(ana, NAME);
    expect(links.file.split('#')[0]).toBe(`${relay.url}/file`);
    await expect(dialog.getByRole('img', { name: 'QR code of the link' })).toBeVisible();
    await download(ana.page, 'Save as file', description);
    await close();
    const [node = '', cli = ''] = relayOptions(data).command ?? [];
    for (const target of [links.file, description]) {
      expect(JSON.parse(execFileSync(node, [cli, 'inspect', target], { encoding: 'utf8' }))).toEqual({
        size: 8 * MiB + 3,
        chunks: [{ number: 1, size: 8 * MiB + 3, digest: expect.any(String), replicas: [{ server: relay.url }] }],
      });
    }
  });

  await test.step('she revokes one, and quits', async () => {
    links.empty = await shareAsLink(ana, 'empty.txt');
    await close();
    await ana.button('Links').click();
    await expect(dialog).toContainText('grüße');
    await close();
    links.revoked = await shareAsLink(ana, 'revoked.bin');
    await ana.button('Revoke').click();
    await ana.button('Keep the link').click();
    await expect(ana.textbox('Share link')).toHaveValue(links.revoked);
    expect(leavesOf(data, 1001)).toHaveLength(1);
    await ana.button('Revoke').click();
    await ana.button('Revoke', dialog.getByRole('group', { name: 'Revoke this link?' })).click();
    await expect(dialog).toContainText('Revoked.');
    expect(leavesOf(data, 1001)).toEqual([]);
    await Promise.all([ana.client.quit(), server.stop()]);
  });

  const guest = new Person(await launchBrowser({ url: links.file }));
  const page = guest.page.getByRole('main');

  await test.step('a fresh browser shows the name, size and host, and then downloads it', async () => {
    await expect(page).toContainText(NAME);
    await expect(page).toContainText('8 MiB');
    await expect(page).toContainText(`Stored on 127.0.0.1:${relay.port}`);
    for (const button of ['Download', 'Save as'])
      expect(await sha256(await download(guest.page, button, scratch.path(button)))).toBe(await sha256(file));
    await guest.page.goto(links.empty!);
    await expect(page).toContainText('empty.txt');
    await guest.button('Download').click();
    await expect(page).toContainText('The file is here and verified');
  });

  await test.step('a revoked and an expired link each have a message', async () => {
    await guest.page.goto(links.revoked!);
    await expect(page).toContainText('This link was revoked');
    await expect.poll(() => brief.output()).toContain('Removed what had expired');
    await guest.page.goto(links.expired!);
    await expect(page).toContainText('This link expired on');
  });

  await test.step('a guest who stays is told that a room needs a server', async () => {
    await guest.button('Start using Ferry').click();
    await Person.named('Guest', guest.client);
    await guest.page.goto(brief.url);
    await guest.button('New room').click();
    await guest.textbox('Room name').fill('Harbour');
    await guest.button('Create').click();
    await expect(guest.page.getByRole('dialog')).toContainText('Name a server in Settings first.');
  });

  await test.step('the desktop app opens a saved description, and knows the file by its link', async () => {
    const ben = await Person.named('Ben', await launchDesktop());
    const yaml = readFileSync(description, 'utf8');
    writeFileSync(description, `\ufeff${yaml.replaceAll('\n', '\r\n')}`, 'utf16le');
    await ben.button('Links').click();
    await ben.page.getByLabel('Description file').setInputFiles(description);
    await ben.button('Download').click();
    await expect(ben.page.getByRole('dialog')).toContainText('The file is here and verified');
    await ben.button('Close').click();
    await ben.button('Received files').click();
    await expect(ben.page.getByRole('group', { name: NAME })).toHaveAttribute('data-status', 'complete');
    await ben.button('Links').click();
    await ben.textbox('Share link').fill(`Here: <${links.file!.replace(/.{70}/g, '$&\n> ')}>. Regards`);
    await ben.button('Open').click();
    await expect(ben.page.getByRole('dialog')).toContainText('The file is here and verified');
  });
});
