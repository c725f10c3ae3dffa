import { execFileSync } from 'node:child_process';
import { mkdirSync, statSync } from 'node:fs';
import { KiB, MiB, sha256, writeRandomFile } from './support/files';
import { expect, test } from './support/fixtures';
import { Person } from './support/person';
import { dropPaths, reload, savedFile } from './support/web-guest';

function ffmpeg(source: string, ...output: string[]): string {
  execFileSync('ffmpeg', ['-v', 'error', '-f', 'lavfi', '-i', source, ...output]);
  return output.at(-1) ?? '';
}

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
    await ana.send(ffmpeg('testsrc=size=320x240', '-frames:v', '1', scratch.path('chart.png')));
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

test('a desktop and a browser trade files, and a video plays while it downloads', async ({
  launchBrowser,
  launchDesktop,
  startServer,
  scratch,
}) => {
  const { url } = await startServer();
  const ana = await Person.named('Ana', await launchDesktop({ server: url }));
  const ben = await Person.named('Ben', await launchBrowser({ url }));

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

  await test.step('from the desktop to the browser, which seeks ahead of the download', async () => {
    const encoding = '-t 60 -c:v libx264 -preset ultrafast -g 10 -b:v 4M -maxrate 4M -bufsize 1M -pix_fmt yuv420p';
    const picture = 'testsrc=size=320x240:rate=10,noise=alls=100:allf=t';
    const source = ffmpeg(picture, ...encoding.split(' '), scratch.path('film.mp4'));
    await ana.changeSettings({ uploadLimit: 1 });
    await ana.send(source);
    await ben.press('Play', 'film.mp4');
    const video = ben.card('film.mp4').locator('video');
    const position = () => video.evaluate((player: HTMLVideoElement) => player.currentTime);
    await expect.poll(position).toBeGreaterThan(0.2);
    await video.evaluate((player: HTMLVideoElement) => (player.currentTime = 50));
    await expect.poll(position).toBeGreaterThan(50.2);
    expect(await ben.received('film.mp4')).toBeLessThan(statSync(source).size * 0.7);

    await ana.changeSettings({ uploadLimit: 0 });
    await ben.expectStatus('film.mp4', 'complete');
    expect(await sha256(await savedFile(ben, 'film.mp4'))).toBe(await sha256(source));
  });
});
