import { execFileSync } from 'node:child_process';
import { appendFileSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import exifr from 'exifr';
import { generate, makePhoto } from './support/media';
import { expect, storedPath, test } from './support/people';
import { dropPaths } from './support/web-guest';

const CLIP = 'testsrc=size=64x64:rate=5:duration=1';
const LOCATED = '-pix_fmt yuv420p -metadata title=Quay -metadata location=+12.3456+065.4321/';

/** What ffmpeg makes of a video: its tags, and a checksum of each packet. */
function read(video: string): { tags: string; packets: string } {
  const as = (...format: string[]): string =>
    execFileSync('ffmpeg', ['-v', 'error', '-i', video, ...format, '-'], { encoding: 'utf8' });
  return { tags: as('-f', 'ffmetadata'), packets: as('-c', 'copy', '-f', 'framemd5') };
}

test('attached files are sent without their location, and as they stood', async ({ desktop, scratch }) => {
  mkdirSync(scratch.path('Trip'));
  const [ana, photo, ...videos] = await Promise.all([
    desktop('Ana'),
    makePhoto(scratch.path('Trip', 'photo.jpg')),
    generate(scratch.path('clip.mp4'), CLIP, LOCATED),
    generate(scratch.path('Trip', 'old.mov'), CLIP, LOCATED),
    generate(scratch.path('Trip', 'keys.mov'), CLIP, `${LOCATED} -movflags use_metadata_tags`),
    generate(scratch.path('Trip', 'converted.mkv'), CLIP, LOCATED),
  ]);
  await ana.createRoom();

  await test.step('the location goes from videos and from a folder, and the pictures are untouched', async () => {
    await dropPaths(ana.client, [scratch.path('clip.mp4'), scratch.path('Trip')]);
    await ana.button('Remove location').click();
    await expect(ana.page.getByText('Location removed')).toBeVisible();
    await ana.button('Send').click();
    await ana.expectStatus('Trip', 'complete');
    expect(await exifr.gps(readFileSync(photo))).toBeDefined();
    expect(await exifr.gps(readFileSync(storedPath(ana, 'photo.jpg')))).toBeUndefined();
    for (const video of videos) {
      const [original, sent] = [read(video), read(storedPath(ana, video.replace(/.*[\\/]/, '')))];
      expect(original.tags).toContain('12.3456');
      expect(sent.tags).not.toMatch(/location|12\.3456/i);
      expect(sent.tags).toContain('Quay');
      expect(sent.packets).toBe(original.packets);
    }
  });

  await test.step('a file that Ferry can’t look into is named', async () => {
    writeFileSync(scratch.path('Trip', 'route.gpx'), '<gpx/>');
    await dropPaths(ana.client, [scratch.path('Trip')]);
    await ana.button('Remove location').click();
    await expect(ana.page.getByRole('status').filter({ hasText: 'may still show a location' })).toContainText(
      'route.gpx',
    );
    await expect(ana.page.getByText('Location removed')).toBeHidden();
    await ana.button('Remove').click();
  });

  await test.step('a file that grows all the while is sent as it stood', async () => {
    const log = scratch.path('growing.log');
    const grow = (): void => appendFileSync(log, `${performance.now()}\n`);
    grow();
    const growing = setInterval(grow, 5);
    await ana.send(log).finally(() => clearInterval(growing));
    const sent = readFileSync(storedPath(ana, 'growing.log'));
    expect(sent.length).toBeGreaterThan(0);
    expect(sent).toEqual(readFileSync(log).subarray(0, sent.length));
  });
});
