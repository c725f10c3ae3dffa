import * as fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { GIB, KIB, MIB } from '../../../../shared-kernel/limits';
import { exifBlock, jpegSegment, withJpegExif } from '../testing/exif';
import { applyPatches, inMemory, patched, patchesBetween, readPart, type PickedBytes, type Remains } from './bytes';
import { findLocation } from './find-location';
import { box, FILE_TYPE, matroska, mp4, MP4_LOCATIONS, PICTURES, PLACE, track, uint32 } from './testing/videos';

const JPEG = Buffer.concat([Buffer.of(0xff, 0xd8, 0xff, 0xda), Buffer.alloc(200, 'scan'), Buffer.of(0xff, 0xd9)]);
const BOXES = Object.values(MP4_LOCATIONS).map(([located]) => located);
const ANDROID = box('udta', box('©xyz', PLACE));

async function cleaned(file: Buffer): Promise<{ bytes: Buffer; remains?: Remains }> {
  const found = await findLocation(inMemory(file));
  const bytes = await readPart(patched(inMemory(file), found?.patches ?? []), 0, file.length);
  return { bytes: Buffer.from(bytes), remains: found?.remains };
}

function damaged(file: Buffer): fc.Arbitrary<Buffer> {
  const changes = fc.array(fc.tuple(fc.nat(file.length - 1), fc.nat(255)), { maxLength: 5 });
  return fc.tuple(changes, fc.nat(2 * file.length)).map(([all, length]) => {
    const copy = Buffer.from(file);
    for (const [at, value] of all) copy[at] = value;
    return copy.subarray(0, length);
  });
}

describe('an MP4’s location', () => {
  it.each(Object.entries(MP4_LOCATIONS))(
    'goes from %s, and the pictures stay where they were',
    async (_, [located, secret]) => {
      const video = mp4(located);
      expect(video.includes(secret)).toBe(true);
      const { bytes, remains } = await cleaned(video);
      expect([bytes.includes(secret), bytes.includes(PLACE), remains]).toEqual([false, false, 'nothing']);
      expect(bytes.length).toBe(video.length);
      expect(bytes.subarray(0, -located.length)).toEqual(video.subarray(0, -located.length));
    },
  );

  it('leaves the other items in a list that is closed up', async () => {
    const [title, place] = [box('©nam', 'Quay'), box('©xyz', PLACE)];
    const described = (...boxes: Buffer[]): Buffer => mp4(box('udta', box('meta', uint32(0), ...boxes)));
    expect((await cleaned(described(box('ilst', place, title)))).bytes).toEqual(
      described(box('ilst', title), box('free', Buffer.alloc(place.length - 8))),
    );
  });

  it('goes from any mixture of them, and a video with none is untouched', async () => {
    await fc.assert(
      fc.asyncProperty(fc.shuffledSubarray(BOXES), async (boxes) => {
        const { bytes, remains } = await cleaned(mp4(...boxes));
        expect(remains).toBe('nothing');
        expect(bytes.toString('latin1')).not.toMatch(/12\.3456|Home|48,30N|ISO6709/);
        expect(bytes.equals(mp4(...boxes))).toBe(boxes.length === 0);
        expect(await findLocation(inMemory(bytes))).toEqual({ patches: [], remains: 'nothing' });
      }),
      { seed: 1, numRuns: 100 },
    );
  });

  it.each<[string, Buffer, Remains]>([
    ['a GoPro’s telemetry', mp4(ANDROID, track('meta', box('gpmd'))), 'unknown'],
    ['a drone’s subtitles', mp4(track('sbtl', box('tx3g'))), 'unknown'],
    ['a maker’s own box', mp4(box('udta', box('GPMF', 'GPS5'))), 'unknown'],
    ['what follows the last box', Buffer.concat([mp4(ANDROID), Buffer.from('a trailer of its own')]), 'unknown'],
    ['a dashcam’s route', mp4(box('gps ', uint32(1))), 'location'],
    [
      'an iPhone’s track of places',
      mp4(track('meta', box('mebx', 'com.apple.quicktime.location.ISO6709'))),
      'location',
    ],
    ['an iPhone’s usual track', mp4(track('meta', box('mebx', 'com.apple.quicktime.video-orientation'))), 'nothing'],
  ])('is judged rightly with %s', async (_, video, remains) => {
    expect((await cleaned(video)).remains).toBe(remains);
  });

  it('is found after 40 GiB of pictures, without reading them', async () => {
    const start = Buffer.concat([FILE_TYPE, uint32(1), Buffer.from('mdat'), uint32(10), uint32(0)]);
    const end = box('moov', ANDROID);
    const movieAt = FILE_TYPE.length + 40 * GIB;
    let read = 0;
    const video: PickedBytes = {
      size: movieAt + end.length,
      slice(from, to) {
        const part = new Uint8Array(to - from);
        read += part.length;
        applyPatches(
          part,
          [
            { at: 0, bytes: start },
            { at: movieAt, bytes: end },
          ],
          from,
        );
        return inMemory(part).slice(0, part.length);
      },
    };
    const found = await findLocation(video);
    const movie = await readPart(patched(video, found?.patches ?? []), movieAt, video.size);
    expect(Buffer.from(movie)).toEqual(box('moov', box('udta', box('free', Buffer.alloc(PLACE.length)))));
    expect(read).toBeLessThan(64 * KIB);
  });
});

describe('a Matroska file’s location', () => {
  it.each([PLACE, PLACE.repeat(20)])('goes, with the checksum over it, and the other tags stay', async (place) => {
    const video = matroska({ LOCATION: place, TITLE: 'Quay' });
    const { bytes, remains } = await cleaned(video);
    expect(remains).toBe('nothing');
    expect([PLACE, 'sum!', 'Quay', PICTURES].map((part) => bytes.includes(part))).toEqual([false, false, true, true]);
    expect(await findLocation(inMemory(bytes))).toEqual({ patches: [], remains: 'nothing' });
  });

  it('may be in subtitles or under another name', async () => {
    expect((await cleaned(matroska({}, 17))).remains).toBe('unknown');
    expect((await cleaned(matroska({ COMMENT: PLACE }))).remains).toBe('unknown');
  });
});

describe('a photo’s location', () => {
  it('goes from the video of a motion photo too', async () => {
    const { bytes, remains } = await cleaned(Buffer.concat([withJpegExif(JPEG, exifBlock()), mp4(ANDROID)]));
    const still = withJpegExif(JPEG, exifBlock().fill(0, 38));
    expect(bytes).toEqual(Buffer.concat([still, (await cleaned(mp4(ANDROID))).bytes]));
    expect([bytes.includes(PLACE), remains]).toEqual([false, 'nothing']);
  });

  it.each([
    ['the name of a town', '<a photoshop:City="Paris"/>'],
    ['an IPTC place', '8BIM\x04\x04\0\0\0\0\0\x0a\x1c\x02\x5a\0\x05Paris'],
    ['content credentials', '{"exif:GPSLatitude":"48,30N"}'],
    ['a compressed block', 'zTXtRaw profile type exif\0'],
    ['compressed XMP', 'iTXtXML:com.adobe.xmp\0\x01'],
    ['a maker’s note', 'Panasonic\0\0\0'],
  ])('may remain in %s', async (_, text) => {
    const photo = Buffer.concat([withJpegExif(JPEG, exifBlock()), jpegSegment(Buffer.from(text, 'latin1'))]);
    expect((await cleaned(photo)).remains).toBe('unknown');
  });

  it('is seen by a quick look, which vouches for nothing that it has not read', async () => {
    const photo = Buffer.concat([withJpegExif(JPEG, exifBlock()), Buffer.alloc(MIB, 'scan')]);
    const [quick, whole] = [await findLocation(inMemory(photo), true), await findLocation(inMemory(photo))];
    expect(whole?.patches).not.toEqual([]);
    expect([quick, whole?.remains]).toEqual([{ patches: whole?.patches, remains: 'unknown' }, 'nothing']);
  });
});

describe('any file', () => {
  it('is not vouched for if its format is unknown', async () => {
    expect(await findLocation(inMemory(Buffer.from('<gpx><trkpt lat="48.5" lon="2.25"/></gpx>')))).toBeUndefined();
  });

  it.each([
    ['MP4', mp4(...BOXES)],
    ['Matroska file', matroska({ LOCATION: PLACE, TITLE: 'Quay' })],
  ])('is never called clean with its place still in it, however an %s was damaged', async (_, video) => {
    await fc.assert(
      fc.asyncProperty(damaged(video), async (file) => {
        const { bytes, remains } = await cleaned(file);
        expect(bytes.length).toBe(file.length);
        if (remains === 'nothing') expect(bytes.includes(PLACE)).toBe(false);
      }),
      { seed: 1, numRuns: 400 },
    );
  });

  it('is read with its patches, wherever it is cut', async () => {
    const bytes = fc.uint8Array({ minLength: 300, maxLength: 300 });
    await fc.assert(
      fc.asyncProperty(
        bytes,
        fc.array(fc.nat(299)),
        fc.nat(300),
        fc.nat(300),
        async (before, changes, from, length) => {
          const after = before.map((byte, at) => (changes.includes(at) ? ~byte : byte));
          const file = patched(inMemory(before), patchesBetween(before, after, 0));
          expect(await readPart(file, from, from + length)).toEqual(after.subarray(from, from + length));
        },
      ),
      { seed: 1, numRuns: 200 },
    );
  });
});
