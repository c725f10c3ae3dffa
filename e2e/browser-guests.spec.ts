import { execFileSync } from 'node:child_process';
import { mkdirSync } from 'node:fs';
import { KiB, MiB, sha256, writeRandomFile } from './support/files';
import { expect, test } from './support/fixtures';
import { writeNoiseImage } from './support/noise-image';
import { Person } from './support/person';
import { chooseForFile } from './support/stored-bytes';
import { dropPaths, reload, savedFile } from './support/web-guest';

test('a guest joins by link, chats, trades files and loses nothing to a reload', async ({
  launchBrowser,
  startServer,
  scratch,
}) => {
  const { url } = await startServer();
  const ana = await Person.named('Ana', await launchBrowser({ url }));
  const guest = await launchBrowser({ url: await ana.createRoom() });
  const ben = new Person(guest);

  await test.step('the link leaves the address bar, outlasts a reload, and joins', async () => {
    await expect(ben.textbox('Display name')).toBeVisible();
    expect(ben.page.url()).toBe(`${url}/`);
    await reload(ben);
    await Person.named('Ben', guest);
    await ben.button('Join').click();
    await ben.seesOnline(1);
  });

  await test.step('text both ways, and an image that shows by itself', async () => {
    await ana.say('Café at the 灯台 tomorrow?');
    await ben.say('Gladly');
    await expect(ben.message('Café at the 灯台')).toBeVisible();
    await expect(ana.message('Gladly')).toBeVisible();
    await ana.send(await writeNoiseImage(scratch.path('chart.png'), 320));
    await expect(ben.card('chart.png').getByRole('img', { name: 'chart.png' })).toHaveJSProperty('naturalWidth', 320);
  });

  await test.step('a reload asks first, keeps the history and resumes the download', async () => {
    const source = await writeRandomFile(scratch.path('survey.bin'), 16 * MiB + 1);
    await ana.changeSettings({ uploadLimit: 2 });
    await ana.send(source);
    await ben.press('Download', 'survey.bin');
    await ben.waitForBytes('survey.bin', 5 * MiB);
    // From here on, only what the browser kept can account for the progress shown.
    await ana.changeSettings({ uploadLimit: 0.1 });
    expect(await reload(ben)).toEqual({ warned: true });
    await expect(ben.message('Gladly')).toBeAttached();
    await expect.poll(() => ben.received('survey.bin')).toBeGreaterThanOrEqual(2 * MiB);
    await ana.changeSettings({ uploadLimit: 0 });
    await ben.expectStatus('survey.bin', 'complete');
    expect(await sha256(await savedFile(ben, 'survey.bin'))).toBe(await sha256(source));
  });

  await test.step('a dropped folder arrives as one card and is saved as a ZIP', async () => {
    const sizes = { 'notes.txt': 0, 'día 1/写真.raw': 256 * KiB + 1, 'día 1/more/log': 10 };
    for (const [name, size] of Object.entries(sizes)) await writeRandomFile(scratch.path('Trip', name), size);
    mkdirSync(scratch.path('Trip/empty'));
    await dropPaths(ben.client, [scratch.path('Trip')]);
    await ben.button('Send').click();
    await ana.download('Trip');
    const zip = await savedFile(ana, 'Trip', 'Save as ZIP');
    execFileSync('unzip', ['-q', zip, '-d', scratch.path('out')], { env: { ...process.env, LC_ALL: 'C.UTF-8' } });
    execFileSync('diff', ['-r', scratch.path('Trip'), scratch.path('out/Trip')]);
  });

  await test.step('search finds words in any script, and file names', async () => {
    const results = ben.page.getByRole('region', { name: 'Search results' }).getByRole('listitem');
    await ben.page.getByRole('searchbox').fill('CAFE 灯');
    await expect(results).toHaveText([/Café at the 灯台/]);
    await ben.page.getByRole('searchbox').fill('survey');
    await expect(results).toHaveText([/survey\.bin/]);
    await ben.page.getByRole('searchbox').fill('trip 写真');
    await expect(results).toHaveText([/写真\.raw in Trip\/día 1$/]);
    await ben.page.getByRole('searchbox').clear();
  });

  await test.step('a second tab says so, and passes its invite to the first', async () => {
    const tab = await guest.context.newPage();
    await tab.goto(await ana.createRoom('Lighthouse'));
    await expect(tab.getByRole('alert')).toContainText('already open in another tab');
    await tab.close();
    await ben.button('Join').click();
    await ana.seesOnline(1);
  });

  await test.step('a message in another room is counted in the title and notified', async () => {
    await guest.context.grantPermissions(['notifications']);
    await ben.open('Harbour');
    await ana.say('Over here');
    await expect(ben.page).toHaveTitle('(1) Ferry');
    const notified = async () => (await (await navigator.serviceWorker.ready).getNotifications()).map((n) => n.body);
    await expect.poll(() => ben.page.evaluate(notified)).toEqual(['Over here']);
  });
});

test('a desktop and a browser trade files', async ({ launchBrowser, launchDesktop, startServer, scratch }) => {
  const { url } = await startServer();
  const [ana, ben] = await Promise.all([
    launchDesktop({ server: url }).then((client) => Person.named('Ana', client)),
    launchBrowser({ url }).then((client) => Person.named('Ben', client)),
  ]);

  await test.step('a link pasted into the address bar of the open tab joins', async () => {
    await ben.page.goto(await ana.createRoom());
    await ben.button('Join').click();
    await ben.seesOnline(1);
    expect(ben.page.url()).toBe(`${url}/`);
  });

  await test.step('from the browser to the desktop', async () => {
    const source = await writeRandomFile(scratch.path('up.bin'), 3 * MiB - 1);
    await ben.send(source);
    await ana.download('up.bin');
    expect(await Promise.all(ana.storedFiles().map(sha256))).toEqual([await sha256(source)]);
  });

  await test.step('the browser evicts a file, and fetches it again', async () => {
    const source = await writeRandomFile(scratch.path('old.dat'), MiB);
    await ana.send(source);
    await ben.download('old.dat');
    await chooseForFile(ben, 'old.dat', 'Never keep');
    await expect(ben.card('old.dat')).toContainText('Removed to save space');
    expect(await sha256(await savedFile(ben, 'old.dat'))).toBe(await sha256(source));
  });
});
