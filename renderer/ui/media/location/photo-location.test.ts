import { crc32 } from 'node:zlib';
import exifr from 'exifr';
import * as fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { eraseLocation, hasLocation } from './photo-location';
import { exifBlock, jpegSegment, LOCATION, withJpegExif } from '../testing/exif';

const PICTURE = Buffer.concat([Buffer.of(0xff, 0xd8, 0xff, 0xda), Buffer.alloc(200, 'scan'), Buffer.of(0xff, 0xd9)]);

function erased(photo: Buffer): Buffer {
  const copy = Buffer.from(photo);
  eraseLocation(copy);
  return copy;
}

function pngChunk(type: string, content: Buffer): Buffer {
  const chunk = Buffer.concat([Buffer.alloc(4), Buffer.from(type), content, Buffer.alloc(4)]);
  chunk.writeUInt32BE(content.length);
  chunk.writeUInt32BE(crc32(chunk.subarray(4, -4)), chunk.length - 4);
  return chunk;
}

describe('a photo’s location', () => {
  it.each([true, false])(
    'goes from a JPEG, and its orientation and picture stay (little-endian: %s)',
    async (little) => {
      const photo = withJpegExif(PICTURE, exifBlock({ orientation: 6, little }));
      expect(await exifr.gps(photo)).toEqual(LOCATION);
      expect(hasLocation(photo)).toBe(true);

      const clean = erased(photo);
      expect(await exifr.gps(clean)).toBeUndefined();
      expect(await exifr.orientation(clean)).toBe(6);
      const block = exifBlock({ orientation: 6, little }).fill(0, 38);
      expect(clean).toEqual(withJpegExif(PICTURE, block));
      expect(hasLocation(clean)).toBe(false);
    },
  );

  it('goes from a second picture embedded after the first', () => {
    const one = withJpegExif(PICTURE, exifBlock());
    expect(erased(Buffer.concat([one, one]))).toEqual(Buffer.concat([erased(one), erased(one)]));
  });

  it('goes from a PNG, whose checksums stay right', () => {
    const png = (block: Buffer) =>
      Buffer.concat([
        Buffer.from('\x89PNG\r\n\x1a\n', 'latin1'),
        pngChunk('eXIf', block),
        pngChunk('IEND', Buffer.of()),
      ]);
    expect(erased(png(exifBlock()))).toEqual(png(exifBlock().fill(0, 38)));
  });

  it.each([
    ['TIFF', ''],
    ['WebP', 'RIFF....WEBPEXIF\x8c\0\0\0'],
    ['HEIC', '....mdat\0\0\0\x06Exif\0\0'],
    ['AVIF', '....mdat\0\0\0\0'],
  ])('goes from where a %s keeps it', (_, lead) => {
    const wrapped = (block: Buffer) => Buffer.concat([Buffer.from(lead, 'latin1'), block]);
    expect(erased(wrapped(exifBlock()))).toEqual(wrapped(exifBlock().fill(0, 38)));
  });

  it('goes from XMP, as an attribute or an element, and the rest of it stays', () => {
    const xmp =
      '<rdf:Description tiff:Orientation="6" exif:GPSLatitude="48,30N"><exif:GPSLongitude>2,15E</exif:GPSLongitude></rdf:Description>';
    const clean = erased(jpegSegment(Buffer.from(xmp))).toString('latin1', 4);
    expect(clean.replace(/ +/g, ' ')).toBe('<rdf:Description tiff:Orientation="6" > </rdf:Description>');
  });

  it('goes from XMP whose attributes have no space between them', () => {
    const xmp = '<a exif:GPSLatitude="48,30N"drone:GPSLatitude="48,30N">';
    expect(erased(Buffer.from(xmp)).toString()).toMatch(/^<a +>$/);
  });

  it('is not reported when the camera had no fix', () => {
    expect(hasLocation(withJpegExif(PICTURE, exifBlock({ fix: false })))).toBe(false);
  });

  it('is gone after erasing, however the photo was damaged or cut short', async () => {
    const photo = withJpegExif(PICTURE, exifBlock());
    const damage = fc.array(fc.tuple(fc.nat(160), fc.nat(255)), { maxLength: 6 });
    await fc.assert(
      fc.property(damage, fc.nat(photo.length), (changes, length) => {
        const damaged = Buffer.from(photo);
        for (const [at, value] of changes) damaged[at] = value;
        expect(hasLocation(erased(damaged.subarray(0, length)))).toBe(false);
      }),
      { seed: 1, numRuns: 1000 },
    );
  });
});
