import { utf8ToBytes } from '@noble/hashes/utils.js';
import * as z from 'zod';
import { hashText } from '../ids';
import { parseJson } from '../json';
import { pieceSetSchema, type PieceSet } from '../pieces/piece-set';

export interface ProgressNote {
  /** On disk for certain. */
  flushed: PieceSet;
  /** Handed to the system, which a power cut may have undone. */
  written: PieceSet;
}

export const MAX_PROGRESS_NOTE_BYTES = 256 * 1024;
const noteSchema = z.object({ v: z.literal(1), flushed: pieceSetSchema, written: pieceSetSchema });

/** A line of JSON and a line with its hash. It is overwritten in place, and the hash shows if that was cut short. */
export function encodeProgress(note: ProgressNote): Uint8Array {
  const json = JSON.stringify({ v: 1, ...note });
  return utf8ToBytes(`${json}\n${hashText(json)}\n`);
}

export function decodeProgress(bytes: Uint8Array): ProgressNote | undefined {
  const [json = '', hash] = new TextDecoder().decode(bytes).split('\n');
  return hash === hashText(json) ? parseJson(noteSchema, json) : undefined;
}
