import { concatBytes } from '@noble/hashes/utils.js';
import { streamFile } from '../../files/file-response';
import { GIB, PIECE_BYTES as PIECE } from '../../limits';
import { PIECES_PER_BLOCK } from '../../pieces/merkle';
import { piecesOf, span } from '../../pieces/piece-set';
import { encodeProgress } from '../progress-note';
import { editedPath, notePath, partPath } from '../store-paths';
import type { Sha256, Volume, VolumeFile } from '../volume';
import { readFrom, writeDurably } from '../volume-io';
import { BEFORE_THE_ROOT } from './early-cases';
import { SHARING } from './sharing-cases';
import { fails, noise, same, sameBytes, StoreRig, type Cases } from './store-rig';

export const upTo = (end: number, start = 0) => [...piecesOf(span(start, end))];

/** Six of ten pieces, as a killed process leaves them. */
async function interrupted(rig: StoreRig) {
  const offer = await rig.offer(noise(10 * PIECE - 5));
  await rig.open(offer);
  await rig.give(offer, upTo(6));
  await rig.crash();
  const { file } = offer;
  return { offer, file, part: partPath(file.relativePath), note: notePath(file.relativePath, 'progress') };
}

const OWN_FILES: Cases = {
  async 'adds a file from a stream cut anywhere, and reads it whole'(rig) {
    for (const size of [0, 1, PIECE - 1, PIECE, PIECE + 1, 3 * PIECE + 77]) {
      const bytes = noise(size, size + 1);
      const file = await rig.add(bytes, rig.path(), 100_003);
      same([file.size, file.root], [size, (await rig.offer(bytes)).file.root]);
      sameBytes(await rig.read(file), bytes);
      same([await rig.api['file-exists']({ file }), await rig.api['get-file-size']({ file })], [true, size]);
    }
  },

  async 'gives a file its name only when it is sealed, and takes no more after that'(rig) {
    const [relativePath, bytes] = [rig.path(), noise(9)];
    await rig.api['write-file']({ relativePath, bytes: noise(2 * PIECE) });
    await rig.api['write-file']({ relativePath, bytes });
    same(await rig.volume.size(relativePath), undefined);
    same((await rig.api['seal-file']({ relativePath })).size, 9);
    await fails('cancelled', rig.api['append-file']({ relativePath, bytes }));
  },

  async 'reads any range, and streams from an offset'(rig) {
    const bytes = noise(4 * PIECE + 10);
    const file = await rig.add(bytes);
    for (const offset of [0, 1, PIECE - 1, PIECE, 4 * PIECE + 9, file.size, file.size + PIECE]) {
      for (const length of [0, 2, PIECE, 2 * PIECE + 3]) {
        sameBytes(await rig.read(file, offset, length), bytes.subarray(offset, offset + length));
      }
    }
    const streamed = new Response(streamFile(rig.api['read-file-chunk'], file, PIECE + 5));
    sameBytes(new Uint8Array(await streamed.arrayBuffer()), bytes.subarray(PIECE + 5));
  },

  async 'hashes a file of several blocks, each with its proof'(rig) {
    const offer = await rig.sparseOffer((2 * PIECES_PER_BLOCK + 1) * PIECE + 3, [0, 1023, 1024, 2049]);
    const { file } = offer;
    const read: VolumeFile['read'] = async (into, offset) => (into.set(offer.piece(offset / PIECE)), into.length);
    same((await rig.store.intake.hash(file.relativePath, { read } as VolumeFile, file.size)).root, file.root);
    for (const block of upTo(3)) sameBytes(await rig.api['read-hashes']({ file, block }), offer.block(block));
    same(rig.events.at(-1), { type: 'import-progress', relativePath: file.relativePath, bytes: 2048 * PIECE });
  },

  async 'serves no changed piece, and keeps the edit when the file is downloaded again'(rig) {
    const bytes = noise(3 * PIECE);
    const file = await rig.add(bytes);
    await writeDurably(rig.volume, file.relativePath, noise(4, 9), PIECE);
    sameBytes(await rig.read(file, 0, PIECE), bytes.subarray(0, PIECE));
    await fails('lost', rig.read(file));
    same(rig.events, [{ type: 'file-lost', relativePath: file.relativePath }]);

    const offer = { ...(await rig.offer(bytes)), file };
    same((await rig.open(offer)).have, []);
    await rig.give(offer, upTo(3));
    await rig.api['finish-download']({ file });
    sameBytes(await rig.read(file), bytes);
    sameBytes(await readFrom(rig.volume, editedPath(file.relativePath, 1), PIECE, 4), noise(4, 9));
  },

  async 'mends damaged hashes from an intact file'(rig) {
    const file = await rig.add(noise(2 * PIECE));
    await writeDurably(rig.volume, notePath(file.relativePath, 'hashes'), noise(8, 3));
    await rig.crash();
    await fails('lost', rig.api['read-hashes']({ file, block: 0 }));
    same(await rig.api['open-download']({ file }), { have: [[0, 2]], blocks: [[0, 1]] });
    await rig.api['finish-download']({ file });
    sameBytes(await rig.read(file), noise(2 * PIECE));
  },

  async 'removes one file with its notes, and leaves the others'(rig) {
    const [file, other] = [await rig.add(noise(2 * PIECE)), await rig.add(noise(2 * PIECE))];
    await rig.api['delete-file'](file);
    await rig.api['delete-file'](file);
    same([await rig.api['file-exists']({ file }), await rig.api['get-file-size']({ file })], [false, 0]);
    same(await rig.volume.size(notePath(file.relativePath, 'hashes')), undefined);
    await fails('lost', rig.read(file));
    sameBytes(await rig.read(other), noise(2 * PIECE));
  },

  async 'purges a conversation, with its drafts and downloads, and no other'(rig) {
    const kept = await rig.add(noise(2 * PIECE), rig.path(rig.folder.replace('server', 'direct-messages')));
    const [whole, draft, offer] = [await rig.add(noise(2 * PIECE)), rig.path(), await rig.offer(noise(3 * PIECE))];
    await rig.api['write-file']({ relativePath: draft, bytes: noise(5) });
    await rig.open(offer);
    await rig.give(offer, [1]);
    await rig.api['delete-conversation-files']({ folder: rig.folder });
    for (const path of [whole.relativePath, draft, offer.file.relativePath]) {
      for (const one of [path, partPath(path), notePath(path, 'hashes')]) same(await rig.volume.size(one), undefined);
    }
    await fails('cancelled', rig.give(offer, [0]));
    await fails('cancelled', rig.api['seal-file']({ relativePath: draft }));
    sameBytes(await rig.read(kept), noise(2 * PIECE));
  },
};

const DOWNLOADS: Cases = {
  async 'takes pieces in any order, twice or at once, and names the file only when it is whole'(rig) {
    const bytes = noise(5 * PIECE + 9);
    const offer = await rig.offer(bytes);
    const { file } = offer;
    same(await rig.open(offer), { have: [], blocks: [] });
    await Promise.all([5, 2, 0, 2, 4].map((piece) => rig.give(offer, [piece])));
    same(await rig.api['get-file-size']({ file }), 3 * PIECE + 9);
    sameBytes(await rig.read(file, 4 * PIECE + 1, PIECE), bytes.subarray(4 * PIECE + 1, 5 * PIECE + 1));
    await fails('not-yet', rig.read(file, PIECE, 1));
    await fails('not-yet', rig.api['finish-download']({ file }));
    same(await rig.api['file-exists']({ file }), false);
    await rig.give(offer, [3, 1]);
    await rig.api['finish-download']({ file });
    sameBytes(await rig.read(file), bytes);
    same(await rig.volume.size(partPath(file.relativePath)), undefined);
  },

  async 'downloads an empty file, and one of a single piece, with no hashes'(rig) {
    for (const size of [0, 7]) {
      const offer = await rig.offer(noise(size));
      await rig.open(offer);
      await rig.give(offer, size ? [0] : []);
      await rig.api['finish-download'](offer);
      sameBytes(await rig.read(offer.file), noise(size));
    }
  },

  async 'refuses pieces and hashes that are not the file’s'(rig) {
    const [offer, other] = [await rig.offer(noise(3 * PIECE)), await rig.offer(noise(3 * PIECE, 2))];
    const { file } = offer;
    const write = (piece: number, bytes: Uint8Array) => rig.api['write-piece']({ file, piece, bytes });
    await fails('cancelled', write(0, offer.piece(0)));
    await rig.api['open-download']({ file });
    await fails('corrupt', write(0, offer.piece(0)));
    await fails('not-yet', rig.api['read-hashes']({ file, block: 0 }));
    await fails('corrupt', rig.api['write-hashes']({ file, block: 0, bytes: other.block(0) }));
    await fails('corrupt', rig.api['write-hashes']({ file, block: 1, bytes: offer.block(0) }));
    await rig.open(offer);
    for (const bytes of [other.piece(0), offer.piece(1), offer.piece(0).subarray(1)]) {
      await fails('corrupt', write(0, bytes));
    }
    await fails('corrupt', write(3, offer.piece(0)));
    same(await rig.api['get-file-size']({ file }), 0);
  },

  async 'asks for a piece that a reader waits for'(rig) {
    const offer = await rig.offer(noise(3 * PIECE));
    await rig.open(offer);
    rig.store.events$.subscribe((event) => event.type === 'piece-wanted' && void rig.give(offer, [event.piece]));
    const range = { file: offer.file, offset: 2 * PIECE, length: PIECE, wait: true };
    sameBytes(await rig.api['read-file-chunk'](range), offer.piece(2));
  },

  async 'keeps a reader working while the download gets its name'(rig) {
    const offer = await rig.offer(noise(2 * PIECE));
    await rig.open(offer);
    await rig.give(offer, [0, 1]);
    const reader = await rig.store.openReader(offer.file);
    await rig.api['finish-download'](offer);
    sameBytes(await reader.read(1, new Uint8Array(PIECE)), offer.piece(1));
  },

  async 'reads a run of pieces at once, but not across one that is missing'(rig) {
    const offer = await rig.offer(noise(3 * PIECE + 5));
    await rig.open(offer);
    await rig.give(offer, [0, 2, 3]);
    const reader = await rig.store.openReader(offer.file);
    sameBytes(await reader.read(2, new Uint8Array(4 * PIECE), 2), concatBytes(offer.piece(2), offer.piece(3)));
    await fails('not-yet', reader.read(0, new Uint8Array(4 * PIECE), 3));
    await reader.close();
  },

  async 'writes, resumes and reads past 4 GiB'(rig) {
    const edge = (4 * GIB) / PIECE;
    const pieces = [0, edge - 1, edge, edge + 2];
    const offer = await rig.sparseOffer(4 * GIB + 2 * PIECE + 11, pieces);
    await rig.open(offer);
    await rig.give(offer, pieces);
    await rig.api['close-download'](offer);
    await rig.crash();
    const have = [...span(0, 1), ...span(edge - 1, edge + 1), ...span(edge + 2, edge + 3)];
    same(await rig.api['open-download'](offer), { have, blocks: [[0, 17]] });
    const across = concatBytes(offer.piece(edge - 1).subarray(-4), offer.piece(edge).subarray(0, 4));
    sameBytes(await rig.read(offer.file, 4 * GIB - 4, 8), across);
    sameBytes(await rig.read(offer.file, (edge + 2) * PIECE, 99), offer.piece(edge + 2));
    sameBytes(await rig.read(offer.file, 0, PIECE), offer.piece(0));
  },
};

const RESUMING: Cases = {
  async 'resumes a closed download'(rig) {
    const offer = await rig.offer(noise(4 * PIECE));
    await rig.open(offer);
    await rig.give(offer, [1, 2]);
    await rig.api['close-download'](offer);
    await rig.crash();
    same(await rig.api['get-file-size'](offer), 2 * PIECE);
    await fails('not-yet', rig.read(offer.file, 0, 1));
    same(await rig.api['open-download'](offer), { have: [[1, 3]], blocks: [[0, 1]] });
  },

  async 'resumes after a crash that left no note'(rig) {
    const { offer, file } = await interrupted(rig);
    same((await rig.api['open-download']({ file })).have, [[0, 6]]);
    await rig.give(offer, upTo(10, 6));
    await rig.api['finish-download']({ file });
    sameBytes(await rig.read(file), noise(file.size));
  },

  async 'counts an unflushed piece only if it survived'(rig) {
    const { file, part, note } = await interrupted(rig);
    await writeDurably(rig.volume, note, encodeProgress({ flushed: span(0, 2), written: span(0, 8) }));
    await writeDurably(rig.volume, part, new Uint8Array(4096), 5 * PIECE);
    same((await rig.api['open-download']({ file })).have, [[0, 5]]);
  },

  async 'believes nothing of a torn note'(rig) {
    const { file, part, note } = await interrupted(rig);
    await writeDurably(rig.volume, note, encodeProgress({ flushed: span(0, 1), written: span(0, 1) }));
    await writeDurably(rig.volume, note, encodeProgress({ flushed: span(0, 6), written: span(0, 6) }).subarray(0, 28));
    await writeDurably(rig.volume, part, new Uint8Array(4096), 0);
    same((await rig.api['open-download']({ file })).have, [[1, 6]]);
  },

  async 'believes nothing of a note whose part file is cut short or gone'(rig) {
    const { offer, file, part, note } = await interrupted(rig);
    await writeDurably(rig.volume, note, encodeProgress({ flushed: span(0, 6), written: span(0, 6) }));
    await rig.volume.remove(part);
    same(await rig.api['get-file-size']({ file }), 0);
    await writeDurably(rig.volume, part, offer.piece(1), PIECE);
    same((await rig.api['open-download']({ file })).have, [[1, 2]]);
  },

  async 'does not take up the note of a part file that was deleted'(rig) {
    const { offer, file, part, note } = await interrupted(rig);
    await writeDurably(rig.volume, note, encodeProgress({ flushed: span(0, 6), written: span(0, 6) }));
    await rig.volume.remove(part);
    same((await rig.api['open-download']({ file })).have, []);
    await rig.give(offer, [7]);
    await rig.crash();
    same((await rig.api['open-download']({ file })).have, [[7, 8]]);
  },
};

/** What every store must do, whatever it keeps its bytes on. */
export const STORE_CONTRACT: Cases = { ...OWN_FILES, ...DOWNLOADS, ...RESUMING, ...BEFORE_THE_ROOT, ...SHARING };

export async function runCase(name: string, volume: Volume, sha256: Sha256): Promise<void> {
  const rig = new StoreRig(volume, sha256);
  try {
    await STORE_CONTRACT[name]!(rig);
  } finally {
    await rig.crash();
    await rig.api['delete-conversation-files']({ folder: rig.folder });
  }
}
