import { execFileSync } from 'node:child_process';
import { statSync, truncateSync } from 'node:fs';
import { acceptAndAwait, card, close, complete, connect, dialog } from './support/by-code';
import { hashes, offer, phrase, receivedFiles } from './support/by-code';
import { KiB, MiB, sha256, writeRandomFile } from './support/files';
import { expect, test } from './support/fixtures';
import { Person } from './support/person';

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

  await test.step('cancelling from the transfers panel tells the other end, and leaves nothing', async () => {
    await ana.changeSettings({ uploadLimit: 0.25 });
    await connect(ben, `Here it is: ${(await offer(ana, large)).link}.`);
    await acceptAndAwait(ben, 1);
    await close(ana);
    await ana.button('Transfers').click();
    await ana.button('Cancel', ana.page.getByRole('complementary', { name: 'Transfers' })).click();
    await expect(card(ben)).toContainText('The sender cancelled this transfer.');
    expect(receivedFiles(ben)).toHaveLength(3);
    await close(ben);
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
