import { UNKNOWN_ROOT } from '../../files/attachment-path';
import { PIECE_BYTES as PIECE } from '../../limits';
import { fails, noise, same, sameBytes, type Cases, type StoreRig } from './store-rig';

/** Four of five pieces, taken before the root is known. The third is not what the root will cover. */
async function takenEarly(rig: StoreRig) {
  const bytes = noise(5 * PIECE - 9);
  const offer = await rig.offer(bytes);
  const early = { ...offer, file: { ...offer.file, root: UNKNOWN_ROOT } };
  await rig.api['open-download']({ file: early.file });
  await rig.give(early, [0, 1, 4]);
  await rig.api['write-piece']({ file: early.file, piece: 2, bytes: noise(PIECE, 77) });
  return { bytes, offer, early };
}

async function finishes(rig: StoreRig, { bytes, offer }: Awaited<ReturnType<typeof takenEarly>>) {
  const { file } = offer;
  const { have, unproven } = await rig.api['open-download']({ file });
  same([have, unproven?.flat()], [[], [0, 3, 4, 5]]);
  await fails('not-yet', rig.read(file, 0, 1));
  await rig.api['write-hashes']({ file, block: 0, bytes: offer.block(0) });
  same((await rig.api['get-file-pieces']({ file })).flat(), [0, 2, 4, 5]);
  await rig.give(offer, [2, 3]);
  await rig.api['finish-download']({ file });
  sameBytes(await rig.read(file), bytes);
}

export const BEFORE_THE_ROOT: Cases = {
  async 'gives out nothing, and names nothing, before the root is known'(rig) {
    const { early } = await takenEarly(rig);
    const { file } = early;
    await rig.give(early, [3]);
    await fails('not-yet', rig.read(file, 0, 1));
    await fails('not-yet', rig.api['finish-download']({ file }));
    await fails('corrupt', rig.api['write-piece']({ file, piece: 5, bytes: noise(PIECE) }));
    same(await rig.volume.size(file.relativePath), undefined);
    same((await rig.api['list-files']({ folder: rig.folder, after: '', limit: 9 })).leftovers, []);
  },

  async 'keeps the early pieces that the root then covers, and no other'(rig) {
    await finishes(rig, await takenEarly(rig));
  },

  async 'proves early pieces after a restart, by reading them back'(rig) {
    const taken = await takenEarly(rig);
    await rig.api['close-download']({ file: taken.early.file });
    await rig.crash();
    same((await rig.api['open-download']({ file: taken.early.file })).have.flat(), [0, 3, 4, 5]);
    await finishes(rig, taken);
  },

  async 'holds to the first version of an early piece'(rig) {
    const taken = await takenEarly(rig);
    await rig.give(taken.early, [2]);
    await rig.api['write-piece']({ file: taken.early.file, piece: 0, bytes: noise(PIECE, 78) });
    await finishes(rig, taken);
  },
};
