import { utf8ToBytes } from '@noble/hashes/utils.js';
import { FerryError } from '../errors/ferry-error';
import { MAX_FILE_COUNT } from './limits';

// PeerJS's serialization, a dialect of MessagePack. Its own codec is not fit for a stranger's bytes or for long lists:
// five bytes make its reader loop four billion times, and its writer recurses once for each item of an array.

const MAX_DEPTH = 8;
/** An entry in a list of files is seven values. */
const MAX_VALUES = 10 * MAX_FILE_COUNT;
const TAG = { null: 0xc0, false: 0xc2, true: 0xc3, float32: 0xca, float64: 0xcb, uint8: 0xcc, int8: 0xd0 };
/** `short` has a length of up to 15 added to it. `long` is followed by a length of 16 bits, and `long + 1` of 32. */
const SIZED = {
  map: { short: 0x80, long: 0xde },
  array: { short: 0x90, long: 0xdc },
  bytes: { short: 0xa0, long: 0xda },
  text: { short: 0xb0, long: 0xd8 },
} as const;
type SizedKind = keyof typeof SIZED;
const SIZED_KINDS = Object.keys(SIZED) as SizedKind[];

function tagged(tag: number, value: number, width: number): Uint8Array {
  const bytes = new Uint8Array(1 + width).fill(tag);
  for (let at = width, rest = value; at > 0; at--, rest = Math.floor(rest / 256)) bytes[at] = rest % 256;
  return bytes;
}

function head(kind: SizedKind, length: number): Uint8Array {
  const { short, long } = SIZED[kind];
  if (length < 16) return Uint8Array.of(short + length);
  return length < 2 ** 16 ? tagged(long, length, 2) : tagged(long + 1, length, 4);
}

/** DGDTP's numbers are all counts. */
function count(value: number): Uint8Array {
  if (!Number.isSafeInteger(value) || value < 0) throw new RangeError(`${value} is not a count.`);
  if (value < 128) return Uint8Array.of(value);
  return value < 2 ** 32 ? tagged(TAG.uint8 + 2, value, 4) : tagged(TAG.uint8 + 3, value, 8);
}

/** Fields that are undefined are left out. */
export function pack(root: unknown): Uint8Array<ArrayBuffer> {
  const parts: Uint8Array[] = [];
  function write(value: unknown): void {
    if (typeof value === 'number') parts.push(count(value));
    else if (typeof value === 'boolean') parts.push(Uint8Array.of(value ? TAG.true : TAG.false));
    else if (typeof value === 'string') {
      const bytes = utf8ToBytes(value);
      parts.push(head('text', bytes.length), bytes);
    } else if (value instanceof Uint8Array) parts.push(head('bytes', value.length), value);
    else if (Array.isArray(value)) {
      parts.push(head('array', value.length));
      value.forEach(write);
    } else if (typeof value === 'object' && value !== null) {
      const fields = Object.entries(value).filter(([, field]) => field !== undefined);
      parts.push(head('map', fields.length));
      for (const field of fields) field.forEach(write);
    } else parts.push(Uint8Array.of(TAG.null));
  }
  write(root);
  return joinBytes(parts);
}

/** `concatBytes` takes its parts as arguments, of which a call can have only so many. */
export function joinBytes(parts: readonly Uint8Array[]): Uint8Array<ArrayBuffer> {
  const joined = new Uint8Array(parts.reduce((sum, part) => sum + part.length, 0));
  let at = 0;
  for (const part of parts) {
    joined.set(part, at);
    at += part.length;
  }
  return joined;
}

const utf8 = new TextDecoder('utf-8', { ignoreBOM: true });

/** Throws only `malformed`. Byte strings in the result are views of `bytes`. */
export function unpack(bytes: Uint8Array): unknown {
  let at = 0;
  let values = 0;

  function take(length: number): Uint8Array {
    if (length > bytes.length - at) throw new FerryError('malformed.cut-short');
    return bytes.subarray(at, (at += length));
  }
  const unsigned = (width: number): number => take(width).reduce((sum, byte) => sum * 256 + byte, 0);
  const view = (width: number): DataView => new DataView(bytes.buffer, take(width).byteOffset, width);

  function signed(width: number): number {
    const bits = take(width).reduce((sum, byte) => (sum << 8n) + BigInt(byte), 0n);
    return Number(BigInt.asIntN(8 * width, bits));
  }

  function sized(kind: SizedKind, length: number, depth: number): unknown {
    if (kind === 'bytes') return take(length);
    if (kind === 'text') return utf8.decode(take(length));
    if (depth >= MAX_DEPTH) throw new FerryError('malformed.too-deep', { most: MAX_DEPTH });
    values += kind === 'map' ? 2 * length : length;
    if (values > MAX_VALUES) throw new FerryError('malformed.too-many-values', { mostFiles: MAX_FILE_COUNT });
    if (kind === 'array') return Array.from({ length }, () => read(depth + 1));
    const fields = Array.from({ length }, () => [read(depth + 1), read(depth + 1)] as const);
    return Object.fromEntries(fields.filter((field): field is [string, unknown] => typeof field[0] === 'string'));
  }

  function read(depth: number): unknown {
    const tag = unsigned(1);
    if (tag < 0x80) return tag;
    if (tag >= 0xe0) return tag - 256;
    for (const kind of SIZED_KINDS) {
      const { short, long } = SIZED[kind];
      if (tag >> 4 === short >> 4) return sized(kind, tag - short, depth);
      if (tag === long || tag === long + 1) return sized(kind, unsigned(tag === long ? 2 : 4), depth);
    }
    if (tag === TAG.true || tag === TAG.false) return tag === TAG.true;
    if (tag === TAG.float32) return view(4).getFloat32(0);
    if (tag === TAG.float64) return view(8).getFloat64(0);
    if (tag >> 2 === TAG.uint8 >> 2) return unsigned(2 ** (tag - TAG.uint8));
    if (tag >> 2 === TAG.int8 >> 2) return signed(2 ** (tag - TAG.int8));
    return null;
  }

  return read(0);
}
