import { FerryError } from '../errors/ferry-error';
import { PIECE_BYTES } from '../limits';

/** Puts one request's chunks back together as pieces, and refuses any that is out of order or one byte too many. */
export class PieceAssembler {
  private received = 0;
  private piece: Uint8Array<ArrayBuffer> | undefined;

  /** `onPiece` counts from the start of the request, and owns the buffer that `allocate` gave. */
  constructor(
    private readonly total: number,
    private readonly allocate: (length: number) => Uint8Array<ArrayBuffer>,
    private readonly onPiece: (index: number, bytes: Uint8Array<ArrayBuffer>) => void,
  ) {}

  /** `bytes` are copied, so the caller may reuse them. */
  push(offset: number, bytes: Uint8Array): void {
    if (offset !== this.received)
      throw new FerryError('protocol.chunk-order', { expected: this.received, got: offset });
    if (bytes.length === 0) throw new FerryError('protocol.chunk-empty');
    if (offset + bytes.length > this.total) throw new FerryError('protocol.chunk-excess');
    for (let rest = bytes; rest.length > 0;) {
      const index = Math.floor(this.received / PIECE_BYTES);
      const filled = this.received % PIECE_BYTES;
      const piece = (this.piece ??= this.allocate(Math.min(PIECE_BYTES, this.total - this.received)));
      const taken = Math.min(rest.length, piece.length - filled);
      piece.set(taken === rest.length ? rest : rest.subarray(0, taken), filled);
      rest = rest.subarray(taken);
      this.received += taken;
      if (filled + taken === piece.length) {
        this.piece = undefined;
        this.onPiece(index, piece);
      }
    }
  }
}
