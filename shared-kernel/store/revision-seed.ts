import { equalBytes } from '@noble/ciphers/utils.js';
import type { StoredFile } from '../files/attachment-path';
import { PIECE_BYTES, SMALL_FILE_BYTES } from '../limits';
import { count, includes, piecesOf, span, subtract } from '../pieces/piece-set';
import { pieceLength } from '../pieces/pieces';
import { PartialFile, verifiedPieces } from './partial-file';
import type { PieceHashes } from './piece-hashes';
import { encodeProgress } from './progress-note';
import { notePath, partPath } from './store-paths';
import type { Volume, VolumeFile } from './volume';
import { readFrom, unlessDamaged, writeDurably } from './volume-io';

type Base = StoredFile & { data: VolumeFile };

/** The piece of a revision in which the earlier file ends, or which comes right after it. */
export function jointPiece(base: { size: number }): number {
  return Math.floor(base.size / PIECE_BYTES);
}

/** The download's own joint piece, if writing it at the end of `base` would only add to that file. */
async function fittingJoint(volume: Volume, { file, have }: PartialFile, base: Base): Promise<Uint8Array | undefined> {
  const piece = jointPiece(base);
  if (file.size <= base.size || !includes(have, piece)) return undefined;
  // Longer means that another revision goes on from it already.
  if ((await volume.size(base.relativePath)) !== base.size) return undefined;
  const joint = await readFrom(volume, partPath(file.relativePath), piece * PIECE_BYTES, pieceLength(file.size, piece));
  const tail = await readFrom(volume, base.relativePath, piece * PIECE_BYTES, base.size % PIECE_BYTES);
  return tail.length === base.size % PIECE_BYTES && equalBytes(tail, joint.subarray(0, tail.length))
    ? joint
    : undefined;
}

/**
 * Gives a download the pieces that it has in common with `base`, and gives the download that then stands for it.
 * An announce only claims that one file continues another, so each piece is checked against the new file's hashes.
 * A small file is simply copied, which leaves it exactly as it was on disk.
 */
export async function seedFrom(
  volume: Volume,
  hashes: PieceHashes,
  download: PartialFile,
  base: Base,
): Promise<PartialFile> {
  const { file } = download;
  const whole = jointPiece({ size: Math.min(base.size, file.size) });
  const common = await verifiedPieces(hashes, file, base.data, span(0, whole));
  const mayLink = volume.link && base.size > SMALL_FILE_BYTES && count(common) === whole;
  const joint = mayLink && (await fittingJoint(volume, download, base));
  let partial = download;
  if (joint) {
    const note = notePath(file.relativePath, 'progress');
    await partial.abandon();
    await volume.remove(note);
    if (await volume.link?.(base.relativePath, partPath(file.relativePath))) {
      await writeDurably(volume, note, encodeProgress({ flushed: common, written: common }));
    }
    partial = await PartialFile.open(volume, hashes, file);
    await partial.write(whole, joint);
  }
  const buffer = new Uint8Array(PIECE_BYTES);
  for (const piece of piecesOf(subtract(common, partial.have))) {
    if (await base.data.read(buffer, piece * PIECE_BYTES).catch(unlessDamaged)) await partial.write(piece, buffer);
  }
  return partial;
}
