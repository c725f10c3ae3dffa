import { PIECE_BYTES } from '../limits';

/** Buffers for pieces on their way to the store. A used one costs nothing; a fresh one, a page fault for each 4 KiB. */
export class PieceBuffers {
  private readonly spare: Uint8Array<ArrayBuffer>[] = [];

  constructor(private readonly maxKept: number) {}

  /** Exactly as long as its memory, since a message between processes carries all of that. */
  take(length: number): Uint8Array<ArrayBuffer> {
    return (length === PIECE_BYTES ? this.spare.pop() : undefined) ?? new Uint8Array(length);
  }

  giveBack(bytes: Uint8Array<ArrayBuffer>): void {
    if (bytes.length === PIECE_BYTES && this.spare.length < this.maxKept) this.spare.push(bytes);
  }
}
