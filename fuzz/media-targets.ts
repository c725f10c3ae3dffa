import assert from 'node:assert/strict';
import { inMemory, patched, readPart } from '../renderer/ui/media/location/bytes';
import { findLocation } from '../renderer/ui/media/location/find-location';
import { matroska, mp4, MP4_LOCATIONS, PLACE } from '../renderer/ui/media/location/testing/videos';
import { exifBlock, withJpegExif } from '../renderer/ui/media/testing/exif';
import { mutateBytes, pick } from './mutations';
import { target, type Target } from './run-target';

const VIDEOS = Object.values(MP4_LOCATIONS).map(([located]) => mp4(located));
const PHOTO = withJpegExif(Buffer.from('ffd8ffda0102ffd9', 'hex'), exifBlock());

function locationTarget(files: Buffer[]): Target {
  return target({
    invariant: 'Patches stay inside the file, and one that is called clean has nothing more to remove.',
    generate: (random) => mutateBytes(random, new Uint8Array(pick(random, files))),
    async check(file) {
      const found = await findLocation(inMemory(file));
      if (!found) return false;
      assert.ok(found.patches.every(({ at, bytes }) => at >= 0 && at + bytes.length <= file.length));
      const cleaned = await readPart(patched(inMemory(file), found.patches), 0, file.length);
      if (found.remains === 'nothing') assert.deepEqual((await findLocation(inMemory(cleaned)))?.patches ?? [], []);
      return found.patches.length > 0;
    },
  });
}

export const mediaTargets: Record<string, Target> = {
  'mp4-location': locationTarget(VIDEOS),
  'matroska-location': locationTarget([matroska({ LOCATION: PLACE, TITLE: 'Quay' })]),
  'motion-photo': locationTarget(VIDEOS.map((video) => Buffer.concat([PHOTO, video]))),
};
