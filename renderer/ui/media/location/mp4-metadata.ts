/*
 * The boxes of an MP4 or MOV that describe it: `udta`, `meta` and their like. They are small, and are changed in memory.
 * A box that holds a location becomes a `free` box of zeros, which every player passes over.
 */
import { textOf, viewOf } from './bytes';
import { eraseLocation, mayKeepLocation } from './photo-location';

export interface BoxHeader {
  type: string;
  headerBytes: number;
  size: number;
}

/** Undefined unless `start` begins a box that fits in the `room` that is left. */
export function boxHeader(start: Uint8Array, room: number): BoxHeader | undefined {
  if (start.length < 8) return undefined;
  const stated = viewOf(start).getUint32(0);
  const headerBytes = stated === 1 ? 16 : 8;
  if (start.length < headerBytes) return undefined;
  const size = stated === 1 ? Number(viewOf(start).getBigUint64(8)) : stated || room;
  return size >= headerBytes && size <= room ? { type: textOf(start.subarray(4, 8)), headerBytes, size } : undefined;
}

interface Box {
  type: string;
  whole: Uint8Array;
  content: Uint8Array;
}

const LOCATION_BOXES = new Set(['©xyz', 'loci']);
/** Titles, credits, chapters and playback hints. Any other box is a maker's own, and could hold anything. */
const PLAIN_BOXES =
  /^(©...|name|titl|dscp|auth|cprt|perf|gnre|albm|yrrc|kywd|rtng|clsf|chpl|kind|tsel|tagc|hnti|hinf|WLOC|LOOP|SelO|AllF|SDLN|smrd|smta|XMP_|free|skip|wide|hdlr|mhdr|keys|ctry|lang)$/;
const XMP_UUID = textOf(Uint8Array.of(0xbe, 0x7a, 0xcf, 0xcb, 0x97, 0xa9, 0x42, 0xe8));
export const LOCATION_KEY = /location|latitude|longitude|gps|iso6709|©xyz/i;
/** As ISO 6709 writes a place, such as `+48.8584+002.2945+035.000/`. */
export const COORDINATES = /[+-]\d{1,6}\.\d{1,16}[+-]\d{1,7}\.\d{1,16}(?:[+-][\d.]{1,16})?\/?/g;
const MAX_DEPTH = 8;

/** `isWhole` is false if anything but zeros, which end a QuickTime list, follows the last box. */
function boxesIn(bytes: Uint8Array): { boxes: Box[]; isWhole: boolean } {
  const boxes: Box[] = [];
  let rest = bytes;
  for (
    let box;
    (box = boxHeader(rest, rest.length)) && rest.subarray(0, 8).some(Boolean);
    rest = rest.subarray(box.size)
  ) {
    boxes.push({
      type: box.type,
      whole: rest.subarray(0, box.size),
      content: rest.subarray(box.headerBytes, box.size),
    });
  }
  return { boxes, isWhole: !rest.some(Boolean) };
}

function write(bytes: Uint8Array, text: string): void {
  bytes.set(Array.from(text.slice(0, bytes.length), (letter) => letter.charCodeAt(0)));
}

function makeFree(box: Uint8Array): void {
  viewOf(box.fill(0)).setUint32(0, box.length);
  write(box.subarray(4), 'free');
}

/** Renames Apple's keys for a location, and gives their numbers, by which the items name them. */
function retireKeys(keys: Box | undefined): Set<number> {
  const numbers = new Set<number>();
  for (const [index, { content }] of (keys ? boxesIn(keys.content.subarray(8)).boxes : []).entries()) {
    if (!LOCATION_KEY.test(textOf(content))) continue;
    numbers.add(index + 1);
    write(content.fill('_'.charCodeAt(0)), `unused.${index + 1}`);
  }
  return numbers;
}

/** A list of items may hold no `free` box, so it is closed up and the room that is left follows it. */
function removeItems(list: Box, keys: ReadonlySet<number>): boolean {
  const { boxes: items, isWhole } = boxesIn(list.content);
  const isLocation = ({ type, whole, content }: Box): boolean =>
    LOCATION_BOXES.has(type) ||
    keys.has(viewOf(whole).getUint32(4)) ||
    (type === '----' &&
      boxesIn(content).boxes.some((part) => part.type === 'name' && LOCATION_KEY.test(textOf(part.content))));
  const kept = items.filter((item) => !isLocation(item));
  if (kept.length === items.length) return isWhole;
  let size = 8;
  for (const { whole } of kept) {
    list.whole.set(whole, size);
    size += whole.length;
  }
  viewOf(list.whole).setUint32(0, size);
  makeFree(list.whole.subarray(size));
  return isWhole;
}

/** Gives whether all of the box was understood. */
function removeBoxes({ type, whole, content }: Box, depth: number): boolean {
  if (LOCATION_BOXES.has(type)) {
    makeFree(whole);
    return true;
  }
  if (type === 'uuid') return textOf(content.subarray(0, XMP_UUID.length)) === XMP_UUID;
  if (type !== 'udta' && type !== 'meta') return PLAIN_BOXES.test(type);
  if (depth === MAX_DEPTH) return false;
  // An MP4's `meta` starts with a version, and a MOV's does not.
  const versioned = type === 'meta' && !content.subarray(0, 4).some(Boolean);
  const { boxes, isWhole } = boxesIn(content.subarray(versioned ? 4 : 0));
  const keys = retireKeys(boxes.find((box) => box.type === 'keys'));
  const understood = boxes.map((box) => (box.type === 'ilst' ? removeItems(box, keys) : removeBoxes(box, depth + 1)));
  return isWhole && understood.every(Boolean);
}

/** Takes the location out of one whole box, and gives whether it is certain that none is left. */
export function cleanMetadata(whole: Uint8Array, { type, headerBytes }: BoxHeader): boolean {
  const content = whole.subarray(headerBytes);
  const understood = removeBoxes({ type, whole, content }, 0);
  // XMP, the EXIF of a cover picture, and a place that is written out in a comment or left behind in free space.
  eraseLocation(content);
  for (const { index, 0: place } of textOf(content).matchAll(COORDINATES))
    content.fill(0x20, index, index + place.length);
  return understood && !mayKeepLocation(content) && !/latitude|longitude|©xyz|loci\0/i.test(textOf(content));
}
