import { MiB, sha256, writeRandomFile } from '../support/files';
import { expect, test } from '../support/fixtures';
import { meet, Person } from '../support/person';
import { reload, savedFile } from '../support/web-guest';

test('a browser that lacks OPFS, room or a secure origin says so', async ({ launchBrowser, startServer, scratch }) => {
  const { url, port } = await startServer();
  const args = [
    '--disable-blink-features=FileSystemAccessOriginPrivate',
    '--host-resolver-rules=MAP ferry.test 127.0.0.1',
  ];
  const ana = await Person.named('Ana', await launchBrowser({ url }));
  const ben = await Person.named('Ben', await launchBrowser({ url, args }));
  const invite = await meet(ana, ben);

  await test.step('without OPFS, files are kept in memory up to the cap, and offered again after a reload', async () => {
    await expect(ben.page.getByText('keeps files only in memory: up to 50 MiB each')).toBeVisible();
    const small = await writeRandomFile(scratch.path('small.bin'), MiB + 1);
    await ana.send(small, await writeRandomFile(scratch.path('large.bin'), 50 * MiB + 1));
    await ben.press('Download', 'large.bin');
    await expect(ben.card('large.bin')).toContainText('up to 50 MiB each');
    await ben.press('Cancel', 'large.bin');
    await ben.download('small.bin');
    await reload(ben);
    await ben.download('small.bin');
    expect(await sha256(await savedFile(ben, 'small.bin'))).toBe(await sha256(small));
  });

  await test.step('a full quota stops a download, spares the chat, and is recovered from', async () => {
    const devtools = await ana.client.context.newCDPSession(ana.page);
    const setQuota = (quotaSize?: number) =>
      devtools.send('Storage.overrideQuotaForOrigin', { origin: url, quotaSize });
    const source = await writeRandomFile(scratch.path('maps.bin'), 8 * MiB);
    await ben.send(source);
    await setQuota((await devtools.send('Storage.getUsageAndQuota', { origin: url })).usage + 4 * MiB);
    await ana.press('Download', 'maps.bin');
    await expect(ana.card('maps.bin')).toContainText('no room for another 8 MiB');
    await ana.say('Still here');
    await expect(ben.message('Still here')).toBeVisible();
    await setQuota();
    await ana.expectStatus('maps.bin', 'complete');
    expect(await sha256(await savedFile(ana, 'maps.bin'))).toBe(await sha256(source));
  });

  await test.step('an insecure origin says what to do, and leaves the invite to be copied', async () => {
    const insecure = invite.replace(url, `http://ferry.test:${port}`);
    await ben.page.goto(insecure);
    await expect(ben.page.getByRole('alert')).toContainText(/not secure.*desktop app.*HTTPS/);
    expect(ben.page.url()).toBe(insecure);
  });
});
