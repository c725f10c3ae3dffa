/*
 * A photo keeps its location in the GPS directory of its EXIF block, and sometimes again in XMP. Both are blanked where
 * they lie. Nothing moves, so the picture, its orientation and every offset stay as they were, and the same code
 * serves JPEG, HEIC, AVIF, WebP, PNG and TIFF, with the extra pictures that phones embed in them.
 */
import { textOf, viewOf } from './bytes';

/** A TIFF header: at the start of a file, after a JPEG's or HEIF's marker, or in a PNG's or WebP's chunk. */
const EXIF_HEADER = /(?:^|Exif\0\0|eXIf|EXIF[^]{4}|\0\0\0\0)(?=II\*\0|MM\0\*)/g;
const XMP_LOCATION =
  /<([\w-]{1,32}:GPS\w{0,32})>[^<]{0,256}<\/\1>|(?<=\s)[\w-]{1,32}:GPS\w{0,32}=("[^"]{0,256}"|'[^']{0,256}')/gi;
/** What can name a place and is not blanked: other forms of XMP, IPTC's town and place, and PNG's packed text. */
const OTHER_PLACES =
  /GPS(?:Lat|Long|Coord|Dest)|:L(?:at|ong)itude|photoshop:(?:City|State)|Iptc4xmp\w{1,4}:Location|Raw profile type (?:exif|APP1|xmp|iptc|8bim)|zTXtXML:|XML:com\.adobe\.xmp\0[^\0]/i;
const IPTC_BLOCK = '8BIM\x04\x04';
const IPTC_PLACES = ['\x1c\x02\x5a', '\x1c\x02\x5c', '\x1c\x02\x5f'];
/** These makers' cameras look up the nearest landmark, and write its name in a note of their own. */
const LANDMARK_NOTES = /Panasonic\0\0\0|Nikon\0/;
const GPS_POINTER = 0x8825;
/** The tags of the latitude and the longitude, and of those of the subject. */
const GPS_COORDINATES = [2, 4, 0x14, 0x16];
const ENTRY_BYTES = 12;
const TYPE_BYTES = [0, 1, 1, 2, 4, 8, 1, 1, 2, 4, 8, 4, 8];
const MAX_GPS_ENTRIES = 64;
const MAX_GPS_VALUE_BYTES = 1024;
const SPACE = 0x20;

interface Blank {
  start: number;
  end: number;
  fill: number;
}

function gpsBlanks(bytes: Uint8Array, header: number): Blank[] {
  const tiff = new DataView(bytes.buffer, bytes.byteOffset + header, bytes.length - header);
  const little = tiff.getUint8(0) === 0x49;
  const short = (at: number): number => (at + 2 <= tiff.byteLength ? tiff.getUint16(at, little) : 0);
  const long = (at: number): number => (at + 4 <= tiff.byteLength ? tiff.getUint32(at, little) : 0);
  const entriesOf = (directory: number, most: number): number[] =>
    Array.from({ length: Math.min(most, short(directory)) }, (_, index) => directory + 2 + index * ENTRY_BYTES);
  const blank = (start: number, length: number): Blank => ({
    start: header + start,
    end: header + start + length,
    fill: 0,
  });

  const pointer = entriesOf(long(4), 512).find((entry) => short(entry) === GPS_POINTER);
  if (pointer === undefined) return [];
  const directory = long(pointer + 8);
  const entries = entriesOf(directory, MAX_GPS_ENTRIES);
  // Cameras write a GPS directory with only a version in it when they have no fix.
  if (!entries.some((entry) => GPS_COORDINATES.includes(short(entry)))) return [];

  const values = entries.flatMap((entry) => {
    const length = (TYPE_BYTES[short(entry + 2)] ?? 0) * long(entry + 4);
    // Up to four bytes lie in the entry itself.
    return length > 4 && length <= MAX_GPS_VALUE_BYTES ? [blank(long(entry + 8), length)] : [];
  });
  return [...values, blank(directory, 2 + entries.length * ENTRY_BYTES)];
}

function locationBlanks(bytes: Uint8Array): Blank[] {
  const text = textOf(bytes);
  const exif = [...text.matchAll(EXIF_HEADER)].flatMap((match) => gpsBlanks(bytes, match.index + match[0].length));
  const xmp = [...text.matchAll(XMP_LOCATION)];
  if (!xmp.some(([property]) => /latitude|longitude|coordinates/i.test(property))) return exif;
  return [
    ...exif,
    ...xmp.map(({ index, 0: property }) => ({ start: index, end: index + property.length, fill: SPACE })),
  ];
}

function crc32(bytes: Uint8Array): number {
  let crc = ~0;
  for (const byte of bytes) {
    crc ^= byte;
    for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ (crc & 1 ? 0xedb88320 : 0);
  }
  return ~crc >>> 0;
}

function mendPngChecksums(png: Uint8Array, blanks: readonly Blank[]): void {
  const view = viewOf(png);
  for (let chunk = 8; chunk + 12 <= png.length;) {
    const checksum = chunk + 8 + view.getUint32(chunk);
    const changed = blanks.some(({ start }) => start > chunk && start < checksum);
    if (changed && checksum + 4 <= png.length) view.setUint32(checksum, crc32(png.subarray(chunk + 4, checksum)));
    chunk = checksum + 4;
  }
}

export function hasLocation(photo: Uint8Array): boolean {
  return locationBlanks(photo).length > 0;
}

/** For a photo that has been through `eraseLocation`. It `hadFix` if that found something. */
export function mayKeepLocation(photo: Uint8Array, hadFix = false): boolean {
  const text = textOf(photo);
  const iptcAt = text.indexOf(IPTC_BLOCK);
  // Three bytes turn up by chance in any picture, so they count only inside the block.
  const iptcBytes = iptcAt < 0 || iptcAt + 12 > photo.length ? 0 : 12 + viewOf(photo).getUint32(iptcAt + 8);
  const iptc = text.slice(iptcAt, iptcAt + iptcBytes);
  return (
    OTHER_PLACES.test(text) || IPTC_PLACES.some((tag) => iptc.includes(tag)) || (hadFix && LANDMARK_NOTES.test(text))
  );
}

export function eraseLocation(photo: Uint8Array): void {
  // In a malformed photo, blanking one location can uncover another.
  for (let blanks = locationBlanks(photo); blanks.length > 0; blanks = locationBlanks(photo)) {
    for (const { start, end, fill } of blanks) photo.subarray(start, end).fill(fill);
    if (String.fromCharCode(...photo.subarray(1, 4)) === 'PNG') mendPngChecksums(photo, blanks);
  }
}
