import type { StoredFile } from '../../files/attachment-path';
import { PIECE_BYTES as PIECE, SMALL_FILE_BYTES } from '../../limits';
import { piecesOf, span, subtract } from '../../pieces/piece-set';
import { allPieces } from '../../pieces/pieces';
import { jointPiece } from '../revision-seed';
import { editedPath } from '../store-paths';
import { writeDurably } from '../volume-io';
import { fails, noise, same, sameBytes, type Cases, type StoreRig } from './store-rig';

/** Large enough that a revision shares its bytes, where the volume can. */
export const LINKED = SMALL_FILE_BYTES + PIECE;

/** Downloads `bytes` as a revision of `base`. `seeded` is what it had before the rest was fetched. */
export async function revise(rig: StoreRig, base: StoredFile, bytes: Uint8Array) {
  const offer = await rig.offer(bytes);
  const { file } = offer;
  await rig.open(offer);
  await rig.give(offer, [jointPiece(base)]);
  const seeded = await rig.api['seed-download']({ file, from: base });
  await rig.give(offer, [...piecesOf(subtract(allPieces(file.size), seeded))]);
  await rig.api['finish-download']({ file });
  return { file, seeded };
}

export const SHARING: Cases = {
  async 'makes a second copy of a file that outlives the first'(rig) {
    const bytes = noise(3 * PIECE + 1);
    const from = await rig.add(bytes);
    const [file, merged] = [{ ...from, relativePath: rig.path() }, await rig.add(bytes)];
    await rig.api['copy-file']({ file, from, inPlace: false });
    await rig.api['merge-file']({ file: merged, from });
    const kept = await rig.api['describe-files']({ paths: [from, file, merged].map((one) => one.relativePath) });
    same(
      (await rig.api['list-files']({ folder: rig.folder, after: '', limit: 9 })).paths,
      kept.map(({ path }) => path).sort(),
    );
    if (rig.volume.link) same([kept.length, new Set(kept.map(({ family, path }) => family ?? path)).size], [3, 1]);
    await rig.api['delete-file'](from);
    await rig.crash();
    for (const one of [file, merged]) sameBytes(await rig.read(one), bytes);
    await fails('corrupt', rig.api['copy-file']({ file: { ...from, size: 1 }, from: file, inPlace: false }));
  },

  async 'shares nothing with a file that has been changed'(rig) {
    const [from, good] = [await rig.add(noise(2 * PIECE)), await rig.add(noise(2 * PIECE))];
    const file = { ...from, relativePath: rig.path() };
    await writeDurably(rig.volume, from.relativePath, noise(4, 9), PIECE);
    await fails('lost', rig.api['copy-file']({ file, from, inPlace: false }));
    await rig.api['merge-file']({ file: good, from }).catch(() => undefined);
    same(await rig.api['get-file-size']({ file }), 0);
    sameBytes(await rig.read(good), noise(2 * PIECE));
  },

  async 'evicts a file, but keeps one that has been edited'(rig) {
    const [file, edited] = [await rig.add(noise(9)), await rig.add(noise(9))];
    await writeDurably(rig.volume, edited.relativePath, noise(4, 9));
    for (const one of [file, edited]) await rig.api['evict-file']({ file: one });
    const paths = [file, edited].flatMap(({ relativePath }) => [relativePath, editedPath(relativePath, 1)]);
    same(await Promise.all(paths.map((path) => rig.volume.size(path))), [undefined, undefined, undefined, 9]);
  },

  async 'appends to a file as a revision, and keeps each readable without the other'(rig) {
    for (const size of [2 * PIECE + 5, LINKED, LINKED + 5]) {
      const [base, bytes] = [await rig.add(noise(size)), noise(size + 2 * PIECE)];
      const { file, seeded } = await revise(rig, base, bytes);
      same(seeded, [[0, jointPiece(base) + 1]]);
      sameBytes(await rig.read(base, size - PIECE, 2 * PIECE), bytes.subarray(size - PIECE, size));
      same(await rig.volume.isShared?.(base.relativePath), rig.volume.link && size >= LINKED);
      await rig.api['delete-file'](base);
      sameBytes(await rig.read(file), bytes);
    }
  },

  async 'lets no revision change the file that it claims to continue'(rig) {
    const bytes = noise(LINKED + 5);
    const base = await rig.add(bytes);
    // In the middle, in the last part of a piece, after the end, and after the end of one that has grown already.
    for (const [index, at] of [PIECE, LINKED + 1, LINKED + 9, LINKED + 7].entries()) {
      const other = noise(LINKED + PIECE + 1);
      other[at]! ^= 1;
      const { file, seeded } = await revise(rig, base, other);
      same(seeded, subtract(span(0, jointPiece(base) + 1), index ? [] : span(1, 2)));
      sameBytes(await rig.read(file), other);
      sameBytes(await rig.read(base), bytes);
    }
  },
};
