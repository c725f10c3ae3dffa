import { copyFile, readFile, stat, writeFile } from 'node:fs/promises';
import type { Locator } from '@playwright/test';
import exifr from 'exifr';
import { LOCATION } from '../renderer/ui/media/testing/exif';
import { MiB } from './support/files';
import { generate, makeImage, makePhoto } from './support/media';
import { desktopPerson } from './support/native';
import { expect, expectSameBytes, storedPath, test } from './support/people';
import { meet, type Person } from './support/person';
import { dropPaths } from './support/web-guest';

function image(within: Locator, name: string): Locator {
  return within.getByRole('img', { name, exact: true });
}

function pixelsOf(picture: Locator): Promise<number[]> {
  return picture.evaluate(({ naturalWidth, naturalHeight }: HTMLImageElement) => [naturalWidth, naturalHeight]);
}

function positionOf(player: Locator): Promise<number> {
  return player.evaluate(({ currentTime }: HTMLMediaElement) => currentTime);
}

function panel({ page }: Person, name: string): Locator {
  return page.getByRole('complementary', { name });
}

test('images show by their bytes, upright, without their location and without moving the page', async ({
  launchDesktop,
  server,
  desktop,
  scratch,
  randomFile,
}) => {
  const [ana, [ben, native]] = await Promise.all([
    desktop('Ana'),
    launchDesktop({ server: server.url }).then((app) => desktopPerson('Ben', app)),
  ]);
  await meet(ana, ben);

  await test.step('a large image has a preview of the same size before it is downloaded', async () => {
    await ana.send(await makeImage(scratch.path('poster.bmp'), 2600, 1500));
    await ben.expectStatus('poster.bmp', 'offered');
    await expect(ben.card('poster.bmp').locator('img')).toBeVisible();
    const before = await ben.card('poster.bmp').boundingBox();
    await ben.download('poster.bmp');
    expect(await pixelsOf(image(ben.timeline, 'poster.bmp'))).toEqual([2600, 1500]);
    expect(await ben.card('poster.bmp').boundingBox()).toEqual(before);
  });

  await test.step('a dropped photo’s location is pointed out and removed, and it stays upright', async () => {
    const photo = await makePhoto(scratch.path('photo.jpg'));
    await dropPaths(ana.client, [photo]);
    await expect(ana.page.getByText('“photo.jpg” contains the location where it was taken.')).toBeVisible();
    await ana.button('Remove location').click();
    await ana.button('Send').click();
    expect(await pixelsOf(image(ben.timeline, 'photo.jpg'))).toEqual([600, 800]);
    expect(await pixelsOf(ben.card('photo.jpg').locator('img[src^="data:"]'))).toEqual([240, 320]);
    const [original, received] = await Promise.all([readFile(photo), readFile(storedPath(ben, 'photo.jpg'))]);
    expect(await exifr.gps(original)).toEqual(LOCATION);
    expect(await exifr.gps(received)).toBeUndefined();
    expect(received.subarray(200).equals(original.subarray(200))).toBe(true);
  });

  await test.step('a pasted image is sent', async () => {
    const png = await makeImage(scratch.path('copied.png'), 300, 200);
    await ana.client.app.evaluate(
      ({ clipboard, nativeImage }, file) => clipboard.writeImage(nativeImage.createFromPath(file)),
      png,
    );
    await ana.textbox('Message').press('ControlOrMeta+V');
    await ana.button('Send').click();
    expect(await pixelsOf(image(ben.timeline, 'image.png'))).toEqual([300, 200]);
  });

  await test.step('the lightbox steps through the images', async () => {
    await image(ben.timeline, 'image.png').click();
    const lightbox = ben.page.getByRole('dialog');
    await expect(lightbox).toContainText('3 / 3');
    await ben.page.keyboard.press('ArrowLeft');
    await expect(image(lightbox, 'photo.jpg')).toBeVisible();
    await ben.page.keyboard.press('Escape');
    await expect(lightbox).toBeHidden();
  });

  await test.step('a name decides nothing: HTML and SVG never show, and a PNG does', async () => {
    const script = '<script>top.document.title = "ran"</script>';
    await writeFile(scratch.path('page.png'), `<!doctype html>${script}`);
    await writeFile(scratch.path('logo.svg'), `<svg xmlns="http://www.w3.org/2000/svg">${script}</svg>`);
    await writeFile(scratch.path('phone.heic'), Buffer.from('\0\0\0\x18ftypheic\0\0\0\0mif1heic', 'latin1'));
    await copyFile(scratch.path('copied.png'), scratch.path('scan.dat'));
    await ana.send(...['page.png', 'logo.svg', 'phone.heic', 'scan.dat'].map((name) => scratch.path(name)));
    for (const name of ['page.png', 'logo.svg', 'phone.heic']) {
      await expect(ben.card(name)).toContainText('Ferry can’t show this image');
      await expect(ben.card(name).locator('img, iframe, object, embed')).toHaveCount(0);
    }
    await expect(ben.card('phone.heic')).toContainText('HEIC is not supported');
    await ben.download('scan.dat');
    await expect(image(ben.timeline, 'scan.dat')).toBeVisible();
    await expect(ben.page).not.toHaveTitle('ran');
  });

  await test.step('opening a program asks first', async () => {
    await ana.send(await randomFile('setup.exe', 1000));
    await ben.download('setup.exe');
    await ben.press('Open', 'setup.exe');
    await expect.poll(() => native.last('question')).toContain('setup.exe');
    expect(await native.calls('openPath')).toEqual([]);
  });

  await test.step('the files view lists them, newest first and by kind', async () => {
    await ben.button('Shared files').click();
    const files = panel(ben, 'Shared files').getByRole('group');
    await expect(files).toHaveCount(8);
    await ben.page.getByRole('radio', { name: 'Other' }).check();
    await expect(files).toContainText(['setup.exe', 'scan.dat']);
    await expect(files).toHaveCount(2);
  });
});

test('audio plays, and a large video plays and seeks while it downloads', async ({ desktop, scratch, randomFile }) => {
  const noise = 'testsrc=size=320x240:rate=10:duration=60,noise=alls=100:allf=t';
  const [ana, ben, film] = await Promise.all([
    desktop('Ana'),
    desktop('Ben'),
    generate(
      scratch.path('film.mp4'),
      noise,
      '-preset ultrafast -g 10 -b:v 4M -maxrate 4M -bufsize 1M -pix_fmt yuv420p',
    ),
  ]);
  await meet(ana, ben);

  await test.step('audio arrives by itself, in a player', async () => {
    await ana.send(await generate(scratch.path('tone.mp3'), 'sine=duration=5'));
    const player = ben.card('tone.mp3').locator('audio');
    await player.press('Space');
    await expect.poll(() => positionOf(player)).toBeGreaterThan(0.1);
  });

  await test.step('a video that can’t be decoded becomes a card, though its sound could be', async () => {
    // No build of Chromium decodes this codec, whereas HEVC depends on the graphics card.
    const options = '-f lavfi -i sine=duration=1 -c:v ffv1 -c:a libopus';
    await ana.send(await generate(scratch.path('master.mkv'), 'testsrc=duration=1:rate=5', options));
    await expect(ben.card('master.mkv')).toContainText('Ferry can’t play this video');
    await expect(ben.card('master.mkv').locator('video')).toHaveCount(0);
    await expect(ben.button('Save as', ben.card('master.mkv'))).toBeVisible();
  });

  const player = ben.card('film.mp4').locator('video');
  await test.step('the range that the player wants comes first', async () => {
    await ana.changeSettings({ uploadLimit: 1 });
    await ana.send(film);
    await expect(ben.card('film.mp4')).toContainText('1:00');
    await ben.press('Play', 'film.mp4');
    await expect.poll(() => positionOf(player)).toBeGreaterThan(0.2);
    await player.evaluate((video: HTMLVideoElement) => (video.currentTime = 45));
    await expect.poll(() => positionOf(player)).toBeGreaterThan(45.2);
    expect(await ben.received('film.mp4')).toBeLessThan((await stat(film)).size * 0.7);
    await player.evaluate((video: HTMLVideoElement) => video.pause());
  });

  await test.step('the transfers panel shows both directions, and steers them', async () => {
    await ben.send(await randomFile('notes.zip', MiB));
    await ana.download('notes.zip');
    await Promise.all([ana, ben].map((person) => person.button('Transfers').click()));
    const row = (person: Person, name: string) => panel(person, 'Transfers').getByRole('group', { name });
    await expect(row(ana, 'film.mp4')).toContainText('Ben is downloading');
    await expect(row(ben, 'notes.zip')).toContainText('Finished');
    await expect(row(ben, 'film.mp4')).toContainText(/(Direct|WebRTC).*B\/s.*left/);
    await ben.button('Pause', row(ben, 'film.mp4')).click();
    await ben.expectStatus('film.mp4', 'paused');
    await ana.changeSettings({ uploadLimit: 0 });
    await ben.button('Resume', row(ben, 'film.mp4')).click();
    await expectSameBytes(ben, film);
    expect(await positionOf(player)).toBeGreaterThan(45);
  });
});
