/*
 * Walks an MP4 or MOV from box to box. It reads the headers and the metadata, and never the pictures or the sound, so
 * the size of the file hardly matters.
 */
import { MIB } from '../../../../shared-kernel/limits';
import {
  headerReader,
  patchesBetween,
  readPart,
  textOf,
  worst,
  type Finding,
  type PickedBytes,
  type Remains,
} from './bytes';
import { boxHeader, cleanMetadata, LOCATION_KEY, type BoxHeader } from './mp4-metadata';

const CONTAINERS = new Set(['moov', 'trak', 'mdia', 'moof', 'traf']);
/** The media, and the tables and headers that say how to play it. */
const PLAYBACK_BOXES =
  /^(ftyp|styp|mdat|pdin|sidx|ssix|prft|mfra|mvhd|mvex|iods|pssh|tkhd|tref|trgr|tapt|edts|load|mdhd|elng|hdlr|minf|mfhd|tfhd|tfdt|trun|sdtp|sbgp|sgpd|subs|saiz|saio|senc)$/;
/** Any other track, even subtitles, is where some camera, drone or car logs its route. */
const PLAIN_TRACKS = new Set(['vide', 'soun', 'tmcd', 'hint', 'auxv', 'pict']);
const MAX_METADATA_BYTES = 16 * MIB;
const MAX_BOXES = 500_000;
const MAX_DEPTH = 4;

/** A route that is logged in a track lies among the pictures, and stays. */
function remainsInTrack(handler: string, description: string): Remains {
  if (PLAIN_TRACKS.has(handler)) return 'nothing';
  // Every iPhone video has tracks of this kind, which list what they hold.
  if (!description.includes('mebx')) return 'unknown';
  return LOCATION_KEY.test(description) ? 'location' : 'nothing';
}

/** A `quick` look stops at the end of `moov`, where a long recording in fragments has only begun. */
export async function findInMp4(file: PickedBytes, quick = false): Promise<Finding> {
  const finding: Finding = { patches: [], remains: 'nothing' };
  const peek = headerReader(file);
  const note = (remains: Remains): void => void (finding.remains = worst(finding.remains, remains));
  let boxCount = 0;

  async function* boxesIn(start: number, end: number): AsyncGenerator<BoxHeader & { at: number }> {
    for (let at = start; at < end;) {
      const first = await peek(at, Math.min(16, end - at));
      const box = boxHeader(first, end - at);
      if (!box || ++boxCount > MAX_BOXES)
        return note(first.length <= 8 && !first.some(Boolean) ? 'nothing' : 'unknown');
      yield { ...box, at };
      at += box.size;
    }
  }

  /** The start of the box that is reached by this path, as text. */
  async function textAt(start: number, end: number, [type, ...deeper]: string[]): Promise<string> {
    for await (const box of boxesIn(start, end)) {
      if (box.type !== type) continue;
      const [from, to] = [box.at + box.headerBytes, box.at + box.size];
      return deeper.length > 0 ? textAt(from, to, deeper) : textOf(await peek(from, Math.min(to - from, MIB)));
    }
    return '';
  }

  async function clean(box: BoxHeader & { at: number }): Promise<void> {
    if (box.size > MAX_METADATA_BYTES) return note('unknown');
    const before = await readPart(file, box.at, box.at + box.size);
    const after = before.slice();
    if (!cleanMetadata(after, box)) note('unknown');
    for (const patch of patchesBetween(before, after, box.at)) finding.patches.push(patch);
  }

  async function walk(start: number, end: number, depth: number): Promise<void> {
    for await (const box of boxesIn(start, end)) {
      const [from, to] = [box.at + box.headerBytes, box.at + box.size];
      if (box.type === 'mdia') {
        const handler = (await textAt(from, to, ['hdlr'])).slice(8, 12);
        note(remainsInTrack(handler, await textAt(from, to, ['minf', 'stbl', 'stsd'])));
      }
      if (CONTAINERS.has(box.type) && depth < MAX_DEPTH) await walk(from, to, depth + 1);
      // A dashcam's index of the places that it has written among the pictures.
      else if (box.type === 'gps ') note('location');
      else if (!PLAYBACK_BOXES.test(box.type)) await clean(box);
      if (quick && box.type === 'moov') return note('unknown');
    }
  }

  await walk(0, file.size, 0);
  return finding;
}
