import { execFileSync } from 'node:child_process';
import { existsSync, readdirSync, statSync, truncateSync } from 'node:fs';
import path from 'node:path';
import type { Locator } from '@playwright/test';
import { KiB, MiB, sha256, writeRandomFile } from './support/files';
import { expect, test } from './support/fixtures';
import { Person } from './support/person';

const dialog = ({ page }: Person): Locator => page.getByRole('dialog');
const card = (person: Person): Locator => dialog(person).locator('.card').first();
const phrase = (person: Person): Locator => dialog(person).getByRole('note', { name: 'Verification phrase' });

async function close(...people: Person[]): Promise<void> {
  for (const person of people) {
    await person.button('Close').click();
    await expect(dialog(person)).toBeHidden();
  }
}

async function offer(sender: Person, ...files: string[]): Promise<{ code: string; link: string }> {
  await sender.button('Send by code').click();
  await sender.page.getByLabel('Choose files').setInputFiles(files);
  await expect(sender.textbox('Transfer code')).toHaveValue(/^[A-HJ-NP-Z]{4}-\d{4}$/);
  return { code: await sender.textbox('Transfer code').inputValue(), link: await sender.textbox('Link').inputValue() };
}

async function connect(receiver: Person, code: string, server?: string): Promise<void> {
  await receiver.button('Receive by code').click();
  await receiver.textbox('Transfer code').fill(code);
  if (server) await receiver.textbox('Server').fill(server);
  await receiver.button('Connect').click();
}

async function complete(...people: Person[]): Promise<void> {
  for (const person of people) await expect(card(person)).toHaveAttribute('data-status', 'complete');
}

async function bytesShown(person: Person): Promise<number> {
  return Number(await card(person).getByRole('progressbar').getAttribute('aria-valuenow'));
}

async function acceptAndAwait(receiver: Person, bytes: number): Promise<void> {
  await receiver.button('Accept').click();
  await expect.poll(() => bytesShown(receiver), { intervals: [100] }).toBeGreaterThanOrEqual(bytes);
}

/** Partial ones included. */
function receivedFiles({ client }: Person): string[] {
  const folder = path.join(client.profile, 'received');
  const entries = existsSync(folder) ? readdirSync(folder, { recursive: true, withFileTypes: true }) : [];
  return entries.filter((entry) => entry.isFile()).map((entry) => path.join(entry.parentPath, entry.name));
}

async function hashes(files: string[]): Promise<string[]> {
  return (await Promise.all(files.map(sha256))).sort();
}

/** Gives a way to cut the page's later WebRTC connections, as a failing network would. */
async function tapConnections({ page }: Person): Promise<() => Promise<void>> {
  const tapped = await page.evaluateHandle(() => {
    const connections: RTCPeerConnection[] = [];
    const { createDataChannel } = RTCPeerConnection.prototype;
    RTCPeerConnection.prototype.createDataChannel = function (...args) {
      connections.push(this);
      return createDataChannel.apply(this, args);
    };
    return connections;
  });
  return () => tapped.evaluate((connections) => connections.forEach((connection) => connection.close()));
}

test('two desktops with no server send by code', async ({ launchDesktop, scratch }) => {
  const [ana, ben] = await Promise.all([
    launchDesktop().then((client) => Person.named('Ana', client)),
    launchDesktop().then((client) => Person.named('Ben', client)),
  ]);
  const large = await writeRandomFile(scratch.path('film.bin'), 8 * MiB + 1);
  const several = [
    await writeRandomFile(scratch.path('a/Notes.txt'), 300 * KiB),
    await writeRandomFile(scratch.path('a/empty'), 0),
    await writeRandomFile(scratch.path('a/photo\u202Egnp.exe'), 10),
  ];
  const cutConnections = await tapConnections(ben);

  await test.step('several files, one of them empty, by a code as people type it', async () => {
    const { code, link } = await offer(ana, ...several);
    await connect(ben, ` ${code.toLowerCase().replace('-', ' – ')}`, new URL(link).host);
    const offered = dialog(ben).getByRole('group', { name: 'Offered files' });
    await expect(offered).toHaveText(/Notes\.txt300 KiB.*empty0 bytes.*photo\ufffdgnp\.exe10 bytes/);
    await expect(phrase(ben)).toHaveText(/^(\w+ ){3}\w+$/);
    await expect(phrase(ana)).toHaveText(await phrase(ben).innerText());
    expect(receivedFiles(ben)).toEqual([]);

    await ben.button('Accept').click();
    await complete(ana, ben);
    expect(await hashes(receivedFiles(ben))).toEqual(await hashes(several));
    await close(ana, ben);
  });

  await test.step('one file by a pasted link, resumed after the connection drops', async () => {
    await ana.changeSettings({ uploadLimit: 1 });
    await connect(ben, `Here it is: ${(await offer(ana, large)).link}.`);
    await acceptAndAwait(ben, 3 * MiB);
    await cutConnections();
    await expect(card(ben)).toHaveAttribute('data-status', 'reconnecting');
    await expect(card(ben)).toHaveAttribute('data-status', 'moving');
    expect(await bytesShown(ben)).toBeGreaterThanOrEqual(3 * MiB);
    await complete(ana, ben);
    expect(await hashes(receivedFiles(ben))).toEqual(await hashes([...several, large]));
    await close(ana, ben);
  });

  await test.step('cancelling from the transfers panel tells the other end, and leaves nothing', async () => {
    await ana.changeSettings({ uploadLimit: 0.25 });
    await connect(ben, (await offer(ana, large)).link);
    await acceptAndAwait(ben, 1);
    await close(ana);
    await ana.button('Transfers').click();
    await ana.button('Cancel', ana.page.getByRole('complementary', { name: 'Transfers' })).click();
    await expect(card(ben)).toContainText('The sender cancelled this transfer.');
    expect(receivedFiles(ben)).toHaveLength(4);
    await close(ben);
  });

  await test.step('after a crash the whole files are listed and can be removed, and the partial one is gone', async () => {
    await connect(ben, (await offer(ana, large)).link);
    await acceptAndAwait(ben, 1);
    await ben.client.kill();
    expect(receivedFiles(ben).filter((file) => file.endsWith('.part'))).toHaveLength(1);

    const again = new Person(await launchDesktop({ profile: ben.client.profile }));
    await again.button('Received files').click();
    await expect(again.page.getByRole('group', { name: 'Notes.txt and 2 more' })).toBeVisible();
    await again.button('Remove', again.page.getByRole('group', { name: 'film.bin' })).click();
    await again.button('Remove', dialog(again)).click();
    await expect(dialog(again)).toBeHidden();
    await expect(again.page.getByRole('group', { name: 'film.bin' })).toBeHidden();
    expect(await hashes(receivedFiles(again))).toEqual(await hashes(several));
  });
});

test('a desktop and a browser send by code through a server', async ({
  launchDesktop,
  launchBrowser,
  startServer,
  scratch,
}) => {
  const server = await startServer({ env: { ACCESS_TOKEN: 'sesame' } });
  const ana = await Person.named('Ana', await launchDesktop({ server: server.url }));
  const report = await writeRandomFile(scratch.path('report.pdf'), 700 * KiB);

  await test.step('sending needs the server’s token', async () => {
    await ana.button('Send by code').click();
    await ana.page.getByLabel('Choose files').setInputFiles(report);
    await expect(dialog(ana).getByRole('alert')).toContainText('needs its access token');
    await close(ana);
    await ana.changeSettings({ serverToken: 'sesame' });
  });

  const first = await offer(ana, report);
  await expect(dialog(ana).getByRole('img', { name: 'QR code of the link' })).toBeVisible();
  const browser = await launchBrowser({ url: first.link });
  await expect(browser.page.getByRole('main')).toContainText('Someone wants to send you files.');
  const guest = await Person.named('Guest', browser);
  const acceptDownload = async () =>
    (await Promise.all([guest.page.waitForEvent('download'), guest.button('Accept').click()]))[0];

  await test.step('a link opens the offer, and the file becomes a download', async () => {
    await expect(card(guest)).toContainText('report.pdf700 KiB');
    const download = await acceptDownload();
    expect([download.suggestedFilename(), await sha256(await download.path())]).toEqual([
      'report.pdf',
      await sha256(report),
    ]);
    await complete(ana, guest);
    await close(ana, guest);
  });

  await test.step('a used code is named as such', async () => {
    await connect(guest, first.code);
    await expect(card(guest)).toContainText('It may be mistyped or used already');
    await close(guest);
  });

  await test.step('several files become one ZIP, under names that are legal and distinct', async () => {
    const names = ['a:b?.txt', 'AUX', 'été.txt', 'ÉTÉ.txt'];
    const files = await Promise.all(names.map((name, size) => writeRandomFile(scratch.path('set', name), size * KiB)));
    await connect(guest, (await offer(ana, ...files)).code.replace('-', ''));
    const zip = await (await acceptDownload()).path();
    execFileSync('unzip', ['-q', zip, '-d', scratch.path('out')], { env: { ...process.env, LC_ALL: 'C.UTF-8' } });
    const saved = ['a_b_.txt', '_AUX', 'été.txt', 'ÉTÉ (2).txt'].map((name) => scratch.path('out/Files', name));
    expect(await Promise.all(saved.map(sha256))).toEqual(await Promise.all(files.map(sha256)));
    await close(ana, guest);
  });

  await test.step('a browser sends an empty file', async () => {
    await guest.changeSettings({ serverToken: 'sesame' });
    await connect(ana, (await offer(guest, await writeRandomFile(scratch.path('nothing.txt'), 0))).code);
    await ana.button('Accept').click();
    await complete(ana, guest);
    expect(receivedFiles(ana).map((file) => statSync(file).size)).toEqual([0]);
    await close(ana, guest);
  });

  await test.step('a file that shrinks after it was chosen fails at both ends', async () => {
    await connect(ana, (await offer(guest, report)).code);
    truncateSync(report, KiB);
    await ana.button('Accept').click();
    for (const person of [ana, guest]) await expect(card(person)).toContainText('was changed, moved or deleted');
    expect(receivedFiles(ana)).toHaveLength(1);
  });

  await test.step('the server still shuts down cleanly', async () => expect(await server.stop()).toBe(0));
});
