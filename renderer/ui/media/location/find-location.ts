import { sniff, SNIFF_BYTES } from '../../../../shared-kernel/files/inline-type';
import { KIB, MAX_COPIED_FILE_BYTES } from '../../../../shared-kernel/limits';
import {
  applyPatches,
  inMemory,
  patchesBetween,
  readPart,
  textOf,
  worst,
  type Finding,
  type PickedBytes,
} from './bytes';
import { findInMatroska } from './matroska-location';
import { findInMp4 } from './mp4-location';
import { eraseLocation, mayKeepLocation } from './photo-location';

const PHOTO_FORMATS = ['jpg', 'heic', 'avif', 'webp', 'png', 'apng', 'gif', 'bmp', 'tif', 'dng'];
/** Their EXIF can be blanked, but the rest is their makers' own. */
const RAW_FORMATS = ['cr2', 'nef', 'arw', 'raf'];
const MP4_FORMATS = ['mp4', 'm4v', 'mov', 'm4a', '3gp', '3g2', 'f4v', 'cr3'];
const MATROSKA_FORMATS = ['mkv', 'webm'];
const MEDIA_NAME = /\.(jpe?g|hei[cf]|avif|webp|png|tiff?|dng|cr[23]|nef|arw|raf|mp4|m4[va]|mov|3g[p2]|mkv|webm)$/i;

/** Metadata comes before a picture or after it. */
const QUICK = { start: 256 * KIB, end: 64 * KIB };
/** A "motion photo" is a photo with a short MP4 after it. */
const EMBEDDED_MP4 = /\0\0\0[^]ftyp(?:mp4|iso|qt {2}|avc1|3gp)/g;
const MAX_EMBEDDED = 8;

/** Whether it is worth opening a file to see if it has a location. */
export function isNamedAsMedia(name: string): boolean {
  return MEDIA_NAME.test(name);
}

async function findInPhoto(before: Uint8Array, offset: number): Promise<Finding> {
  const after = before.slice();
  const text = textOf(before);
  const videos = [...text.matchAll(EMBEDDED_MP4)].filter(({ index }) => offset + index > 0);
  let remains: Finding['remains'] = videos.length > MAX_EMBEDDED ? 'unknown' : 'nothing';
  for (const { index } of videos.slice(0, MAX_EMBEDDED)) {
    const video = after.subarray(index);
    const found = await findInMp4(inMemory(video));
    applyPatches(video, found.patches);
    remains = worst(remains, found.remains);
  }
  eraseLocation(after);
  const patches = patchesBetween(before, after, offset);
  return { patches, remains: worst(remains, mayKeepLocation(after, patches.length > 0) ? 'unknown' : 'nothing') };
}

async function findInPhotoFile(file: PickedBytes, quick: boolean): Promise<Finding> {
  const { size } = file;
  if (size <= (quick ? QUICK.start + QUICK.end : MAX_COPIED_FILE_BYTES))
    return findInPhoto(await readPart(file, 0, size), 0);
  const start = await findInPhoto(await readPart(file, 0, QUICK.start), 0);
  const end = await findInPhoto(await readPart(file, size - QUICK.end, size), size - QUICK.end);
  return { patches: [...start.patches, ...end.patches], remains: worst('unknown', worst(start.remains, end.remains)) };
}

/**
 * How to take the location out of a file, going by its bytes. Undefined for a format that Ferry can't look into.
 * A `quick` look reads only where cameras put it, which is enough to warn by but not to vouch for the file.
 */
export async function findLocation(file: PickedBytes, quick = false): Promise<Finding | undefined> {
  if (file.size === 0) return { patches: [], remains: 'nothing' };
  const { format = '' } = await sniff(await readPart(file, 0, SNIFF_BYTES));
  if (MP4_FORMATS.includes(format)) return findInMp4(file, quick);
  if (MATROSKA_FORMATS.includes(format)) return findInMatroska(file, quick);
  // A TIFF's directories can be anywhere, and are found only from its start.
  if (PHOTO_FORMATS.includes(format)) return findInPhotoFile(file, quick && format !== 'tif');
  if (!RAW_FORMATS.includes(format)) return undefined;
  const { patches, remains } = await findInPhotoFile(file, quick);
  return { patches, remains: worst('unknown', remains) };
}
