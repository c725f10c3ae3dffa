import type { PickedFile } from '../../../domains/ferry';

export type PickedBytes = NonNullable<PickedFile['altered']>;

/** New bytes for a part of a file. Nothing moves, so every offset in the file stays right. */
export interface Patch {
  at: number;
  bytes: Uint8Array;
}

/** What is left once the patches are made: nothing, something that Ferry can't read, or a location for certain. */
export type Remains = 'nothing' | 'unknown' | 'location';

export interface Finding {
  patches: Patch[];
  remains: Remains;
}

export function worst(a: Remains, b: Remains): Remains {
  return a === 'location' || b === 'nothing' ? a : b;
}

const LATIN1 = new TextDecoder('latin1');

/** One character for each byte, so that positions in the text are positions in the file. */
export function textOf(bytes: Uint8Array): string {
  return LATIN1.decode(bytes);
}

export function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
}

/** Gives bytes that the caller may change. */
export async function readPart(file: PickedBytes, start: number, end: number): Promise<Uint8Array> {
  return new Uint8Array(await file.slice(start, Math.min(end, file.size)).arrayBuffer());
}

export function inMemory(bytes: Uint8Array): PickedBytes {
  return {
    size: bytes.length,
    slice: (start, end) => ({ arrayBuffer: async () => new Uint8Array(bytes.subarray(start, end)).buffer }),
  };
}

const WINDOW_BYTES = 16 * 1024;

/** For walking from header to header: those that lie close together cost one read. */
export function headerReader(file: PickedBytes): (at: number, length: number) => Promise<Uint8Array> {
  let start = 0;
  let window: Uint8Array = new Uint8Array();
  return async (at, length) => {
    if (at < start || Math.min(at + length, file.size) > start + window.length) {
      [start, window] = [at, await readPart(file, at, at + Math.max(length, WINDOW_BYTES))];
    }
    return window.subarray(at - start, at - start + length);
  };
}

/** Changes this near each other share a patch. */
const GAP_BYTES = 64;

/** The patches that make `before`, which is at `offset` in its file, into `after`. */
export function patchesBetween(before: Uint8Array, after: Uint8Array, offset: number): Patch[] {
  const patches: Patch[] = [];
  for (let start = 0; start < before.length; start++) {
    if (before[start] === after[start]) continue;
    let last = start;
    for (let at = start; at < Math.min(before.length, last + GAP_BYTES); at++) if (before[at] !== after[at]) last = at;
    patches.push({ at: offset + start, bytes: after.slice(start, last + 1) });
    start = last;
  }
  return patches;
}

/** Makes the patches in `part`, which is at `offset` in its file. */
export function applyPatches(part: Uint8Array, patches: readonly Patch[], offset = 0): void {
  for (const { at, bytes } of patches) {
    const [from, to] = [Math.max(at, offset), Math.min(at + bytes.length, offset + part.length)];
    if (from < to) part.set(bytes.subarray(from - at, to - at), from - offset);
  }
}

/** The patches are made as it is read, so a file of any size costs no memory. */
export function patched(file: PickedBytes, patches: readonly Patch[]): PickedBytes {
  return {
    size: file.size,
    slice: (start, end) => ({
      async arrayBuffer() {
        const part = await file.slice(start, end).arrayBuffer();
        applyPatches(new Uint8Array(part), patches, start);
        return part;
      },
    }),
  };
}
