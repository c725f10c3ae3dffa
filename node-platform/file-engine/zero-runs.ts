import { KIB } from '../../shared-kernel/limits';
import type { OpenFile } from './disk-calls';

const BLOCK_BYTES = 4 * KIB;
/** A shorter hole saves less than the calls and the fragments that it costs. */
const MIN_HOLE_BYTES = 32 * KIB;
const ZERO_BLOCK = Buffer.alloc(BLOCK_BYTES);

export interface Run {
  start: number;
  end: number;
  isZero: boolean;
}

function isZeroBlock(bytes: Uint8Array, at: number): boolean {
  if (bytes[at] !== 0) return false;
  const length = Math.min(BLOCK_BYTES, bytes.length - at);
  return ZERO_BLOCK.compare(bytes, at, at + length, 0, length) === 0;
}

/** Splits `bytes` into long runs of zeros and what lies between them. */
export function zeroRuns(bytes: Uint8Array): Run[] {
  const runs: Run[] = [];
  let done = 0;
  for (let start = 0; start < bytes.length; start += BLOCK_BYTES) {
    let end = start;
    while (end < bytes.length && isZeroBlock(bytes, end)) end = Math.min(bytes.length, end + BLOCK_BYTES);
    if (end - start >= MIN_HOLE_BYTES) {
      if (start > done) runs.push({ start: done, end: start, isZero: false });
      runs.push({ start, end, isZero: true });
      done = end;
    }
    start = end;
  }
  return done < bytes.length ? [...runs, { start: done, end: bytes.length, isZero: false }] : runs;
}

/**
 * Makes a stretch of a file read as `zeros` without writing them, so that it takes no room. Gives false if other bytes
 * lie there, as a crash may leave. No write to the file may run meanwhile.
 */
export async function leaveHole(handle: OpenFile, zeros: Uint8Array, offset: number): Promise<boolean> {
  const { size } = await handle.stat();
  const present = Math.min(size - offset, zeros.length);
  if (present > 0) {
    const buffer = Buffer.allocUnsafe(present);
    const { bytesRead } = await handle.read(buffer, 0, present, offset);
    if (bytesRead < present || !buffer.equals(zeros.subarray(0, present))) return false;
  }
  if (present < zeros.length) await handle.truncate(offset + zeros.length);
  return true;
}
