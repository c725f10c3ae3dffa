import { PIECE_BYTES } from '../../../../shared-kernel/limits';

const MAX_SPARES = 24;

/** Buffers that pieces are decrypted into, used again since fresh memory is slow to touch. The engine owns one. */
export class SparePieces {
  private readonly spares: Uint8Array[] = [];

  readonly take = (length: number): Uint8Array =>
    (length === PIECE_BYTES ? this.spares.pop() : undefined) ?? new Uint8Array(length);

  /** For bytes that the store has finished with. Those that share their buffer with others are left alone. */
  giveBack(bytes: Uint8Array): void {
    const isWhole = bytes.length === PIECE_BYTES && bytes.buffer.byteLength === PIECE_BYTES;
    if (isWhole && this.spares.length < MAX_SPARES) this.spares.push(bytes);
  }
}
