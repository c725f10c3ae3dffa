/*
 * MKV and WebM keep a location in a tag, which a converter copies there from a phone's video. The tag becomes a `Void`
 * element of the same length. As in an MP4, the pictures and the sound are stepped over.
 */
import { MIB } from '../../../../shared-kernel/limits';
import { headerReader, patchesBetween, readPart, textOf, type Finding, type PickedBytes } from './bytes';
import { COORDINATES, LOCATION_KEY } from './mp4-metadata';

const ID = {
  header: 0x1a45dfa3,
  segment: 0x18538067,
  seekHead: 0x114d9b74,
  info: 0x1549a966,
  tracks: 0x1654ae6b,
  trackEntry: 0xae,
  trackType: 0x83,
  cluster: 0x1f43b675,
  cues: 0x1c53bb6b,
  tags: 0x1254c367,
  tag: 0x7373,
  simpleTag: 0x67c8,
  tagName: 0x45a3,
  checksum: 0xbf,
  void: 0xec,
};
const PLAYBACK_ELEMENTS = new Set([ID.header, ID.seekHead, ID.cluster, ID.cues]);
const READ_ELEMENTS = new Set([ID.info, ID.tracks, ID.tags, ID.void]);
const VIDEO_AND_AUDIO = [1, 2];
const MAX_METADATA_BYTES = 16 * MIB;
const MAX_ELEMENTS = 500_000;
const MAX_DEPTH = 8;

interface Header {
  id: number;
  headerBytes: number;
  /** With its header. A live recording does not know its sizes, and states the greatest. */
  size: number;
}

function headerOf(start: Uint8Array): Header | undefined {
  // The leading zeros of a number's first byte say how many more bytes it has.
  const lengthAt = (at: number): number => Math.clz32(start[at] ?? 0) - 23;
  const idBytes = lengthAt(0);
  const sizeBytes = lengthAt(idBytes);
  const headerBytes = idBytes + sizeBytes;
  if (idBytes > 4 || sizeBytes > 8 || headerBytes > start.length) return undefined;
  const join = (value: number, byte: number): number => value * 256 + byte;
  const stated = start.subarray(idBytes + 1, headerBytes).reduce(join, (start[idBytes] ?? 0) & (0xff >> sizeBytes));
  const isOpen = stated >= 2 ** (7 * sizeBytes) - 1;
  return { id: start.subarray(0, idBytes).reduce(join), headerBytes, size: isOpen ? Infinity : headerBytes + stated };
}

interface Element {
  id: number;
  whole: Uint8Array;
  content: Uint8Array;
}

/** Undefined unless they fill `bytes` exactly. */
function elementsIn(bytes: Uint8Array): Element[] | undefined {
  const elements: Element[] = [];
  for (let rest = bytes; rest.length > 0;) {
    const header = headerOf(rest);
    if (!header || header.size > rest.length) return undefined;
    const { id, headerBytes, size } = header;
    elements.push({ id, whole: rest.subarray(0, size), content: rest.subarray(headerBytes, size) });
    rest = rest.subarray(size);
  }
  return elements;
}

function makeVoid(element: Uint8Array): void {
  const sizeBytes = element.length < 128 ? 1 : 4;
  const size = 2 ** (7 * sizeBytes) + element.length - 1 - sizeBytes;
  element.fill(0)[0] = ID.void;
  for (let byte = 0; byte < sizeBytes; byte++) element[sizeBytes - byte] = size >>> (8 * byte);
}

function isLocationTag({ id, content }: Element): boolean {
  const parts = (id === ID.simpleTag && elementsIn(content)) || [];
  return parts.some((part) => part.id === ID.tagName && LOCATION_KEY.test(textOf(part.content)));
}

/** Gives whether all of it was understood. */
function removeTags(content: Uint8Array, depth: number): boolean {
  const children = elementsIn(content);
  if (!children || depth === MAX_DEPTH) return false;
  const before = textOf(content);
  let understood = true;
  for (const child of children) {
    if (isLocationTag(child)) makeVoid(child.whole);
    else if (child.id === ID.tag || child.id === ID.simpleTag)
      understood = removeTags(child.content, depth + 1) && understood;
  }
  // A checksum is optional, and would no longer match.
  const [first] = children;
  if (first?.id === ID.checksum && textOf(content) !== before) makeVoid(first.whole);
  return understood;
}

/** Subtitles and data tracks are where a drone logs its route. */
function hasOnlyPlainTracks(tracks: Uint8Array): boolean {
  const isPlain = ({ id, content }: Element): boolean =>
    id !== ID.trackEntry ||
    !!elementsIn(content)?.some(
      (part) => part.id === ID.trackType && VIDEO_AND_AUDIO.includes(part.content.at(-1) ?? 0),
    );
  return !!elementsIn(tracks)?.every(isPlain);
}

/** Gives whether it is certain that no location is left. */
function clean(id: number, content: Uint8Array): boolean {
  const understood = id === ID.tags ? removeTags(content, 0) : id !== ID.tracks || hasOnlyPlainTracks(content);
  return understood && textOf(content).search(COORDINATES) < 0 && !/latitude|longitude/i.test(textOf(content));
}

/** A `quick` look stops where the pictures begin. */
export async function findInMatroska(file: PickedBytes, quick = false): Promise<Finding> {
  const finding: Finding = { patches: [], remains: 'nothing' };
  const peek = headerReader(file);
  for (let at = 0, count = 0; at < file.size; count++) {
    const header = headerOf(await peek(at, 12));
    const isLast = !header || count === MAX_ELEMENTS || (quick && header.id === ID.cluster);
    if (isLast || (header.id !== ID.segment && at + header.size > file.size)) return { ...finding, remains: 'unknown' };
    const { id, headerBytes, size } = header;
    if (READ_ELEMENTS.has(id) && size <= MAX_METADATA_BYTES) {
      const before = await readPart(file, at + headerBytes, at + size);
      const after = before.slice();
      if (!clean(id, after)) finding.remains = 'unknown';
      for (const patch of patchesBetween(before, after, at + headerBytes)) finding.patches.push(patch);
    } else if (id !== ID.segment && !PLAYBACK_ELEMENTS.has(id)) finding.remains = 'unknown';
    // All the others are inside the segment.
    at += id === ID.segment ? headerBytes : size;
  }
  return finding;
}
