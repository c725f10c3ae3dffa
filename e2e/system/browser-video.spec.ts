import { statSync } from 'node:fs';
import { sha256 } from '../support/files';
import { generate } from '../support/media';
import { expect, test } from '../support/people';
import { meet, Person } from '../support/person';
import { savedFile } from '../support/web-guest';

test('a browser plays a desktop’s video, and seeks ahead of the download', async ({
  desktop,
  launchBrowser,
  server,
  scratch,
}) => {
  const encoding = '-t 60 -c:v libx264 -preset ultrafast -g 10 -b:v 4M -maxrate 4M -bufsize 1M -pix_fmt yuv420p';
  const picture = 'testsrc=size=320x240:rate=10,noise=alls=100:allf=t';
  const [ana, ben, source] = await Promise.all([
    desktop('Ana'),
    launchBrowser({ url: server.url }).then((client) => Person.named('Ben', client)),
    generate(scratch.path('film.mp4'), picture, encoding),
  ]);
  await meet(ana, ben);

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
