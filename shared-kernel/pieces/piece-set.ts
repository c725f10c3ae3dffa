import * as z from 'zod';

/** The pieces from `start` up to, but not including, `end`. */
export type PieceRange = readonly [start: number, end: number];
/** Sorted ranges that neither overlap nor touch. Downloads are mostly contiguous, so these stay short at any size. */
export type PieceSet = readonly PieceRange[];

export const NO_PIECES: PieceSet = [];

const index = z.int().nonnegative();
export const pieceRangeSchema = z
  .tuple([index, index])
  .readonly()
  .refine(([start, end]) => start < end);
export const pieceSetSchema = z.array(pieceRangeSchema).max(4096).transform(normalize);

function normalize(ranges: readonly PieceRange[]): PieceSet {
  const merged: [number, number][] = [];
  for (const [start, end] of ranges.toSorted((a, b) => a[0] - b[0])) {
    const last = merged.at(-1);
    if (last && start <= last[1]) last[1] = Math.max(last[1], end);
    // JSON can be read as -0, but not written as it.
    else if (start < end) merged.push([start || 0, end]);
  }
  return merged;
}

export function span(start: number, end: number): PieceSet {
  return start < end ? [[start, end]] : NO_PIECES;
}

export function union(a: PieceSet, b: readonly PieceRange[]): PieceSet {
  return normalize([...a, ...b]);
}

export function subtract(a: PieceSet, b: PieceSet): PieceSet {
  const rest: PieceRange[] = [];
  let first = 0;
  for (const [start, end] of a) {
    let from = start;
    for (let at = first, cut = b[at]; cut && cut[0] < end; cut = b[++at]) {
      if (cut[1] <= from) first = at + 1;
      else if (cut[0] > from) rest.push([from, cut[0]]);
      from = Math.max(from, cut[1]);
    }
    if (from < end) rest.push([from, end]);
  }
  return rest;
}

export function intersect(a: PieceSet, b: PieceSet): PieceSet {
  return subtract(a, subtract(a, b));
}

export function includes(set: PieceSet, piece: number): boolean {
  return set.some(([start, end]) => start <= piece && piece < end);
}

export function count(set: PieceSet): number {
  return set.reduce((sum, [start, end]) => sum + end - start, 0);
}

export function* piecesOf(set: PieceSet): Generator<number> {
  for (const [start, end] of set) for (let piece = start; piece < end; piece++) yield piece;
}
