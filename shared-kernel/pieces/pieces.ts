import { PIECE_BYTES } from '../limits';
import { span, type PieceSet } from './piece-set';

export function pieceCount(size: number): number {
  return Math.ceil(size / PIECE_BYTES);
}

export function allPieces(size: number): PieceSet {
  return span(0, pieceCount(size));
}

export function pieceLength(size: number, piece: number): number {
  return Math.min(PIECE_BYTES, size - piece * PIECE_BYTES);
}

export function bytesIn(size: number, pieces: PieceSet): number {
  return pieces.reduce((sum, [start, end]) => sum + Math.min(size, end * PIECE_BYTES) - start * PIECE_BYTES, 0);
}
