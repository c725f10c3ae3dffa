import type { StoredFile } from '../files/attachment-path';
import { errorKind } from '../errors/ferry-error';
import type { FileStoreApi } from '../ipc/file-store-contract';
import { PIECE_BYTES } from '../limits';
import { bytesIn, pieceLength } from '../pieces/pieces';
import { copyFile, mergeFile } from './file-sharing';
import type { PieceStore } from './piece-store';
import { StoreListing } from './store-listing';
import { closing } from './volume-io';

async function readRange(store: PieceStore, file: StoredFile, offset: number, length: number): Promise<Uint8Array> {
  const out = new Uint8Array(Math.max(0, Math.min(length, file.size - offset)));
  const reader = await store.openReader(file);
  try {
    for (let done = 0; done < out.length;) {
      const piece = Math.floor((offset + done) / PIECE_BYTES);
      const skip = (offset + done) % PIECE_BYTES;
      const whole = pieceLength(file.size, piece);
      const wanted = Math.min(whole - skip, out.length - done);
      if (wanted === whole) await reader.read(piece, out.subarray(done));
      else out.set((await reader.read(piece, new Uint8Array(whole))).subarray(skip, skip + wanted), done);
      done += wanted;
    }
    return out;
  } finally {
    await reader.close();
  }
}

/** A PieceStore under the names of the IPC contract. */
export function fileStoreApi(store: PieceStore): FileStoreApi {
  const { intake, turns } = store;
  const readAt: Record<string, number> = {};
  const listing = new StoreListing(store.volume, intake.recent, readAt);
  return {
    'ensure-room': ({ bytes }) => intake.ensureRoom(bytes),
    'write-file': ({ relativePath, bytes }) =>
      turns.run(relativePath, async () => {
        await intake.begin(relativePath);
        await intake.append(relativePath, bytes);
      }),
    'append-file': ({ relativePath, bytes }) => turns.run(relativePath, () => intake.append(relativePath, bytes)),
    'seal-file': ({ relativePath }) => turns.run(relativePath, () => intake.seal(relativePath)),
    'open-download': ({ file }) => store.openDownload(file),
    'write-hashes': ({ file, block, bytes }) => store.writeHashes(file, block, bytes),
    'write-piece': ({ file, piece, bytes }) => store.writePiece(file, piece, bytes),
    'finish-download': ({ file }) => store.finishDownload(file),
    'close-download': ({ file }) => store.closeDownload(file),
    'read-hashes': ({ file, block }) => store.readHashes(file, block),
    async 'read-file-chunk'({ file, offset, length, wait }) {
      if (offset > 0 && length > 1) readAt[file.relativePath] = Date.now();
      try {
        return await readRange(store, file, offset, length);
      } catch (error) {
        // A download that is about to be opened looks like a lost file, so both get one chance to turn up.
        if (!wait || !['not-yet', 'lost'].includes(errorKind(error))) throw error;
        let piece = Math.floor(offset / PIECE_BYTES);
        while (store.hasPiece(file, piece)) piece++;
        if (piece * PIECE_BYTES < Math.min(file.size, offset + length)) await store.awaitPiece(file, piece);
        return readRange(store, file, offset, length);
      }
    },
    'file-exists': ({ file }) => store.exists(file),
    'get-file-pieces': ({ file }) => store.heldPieces(file),
    'get-file-size': async ({ file }) => bytesIn(file.size, await store.heldPieces(file)),
    'delete-file': ({ relativePath }) => store.remove(relativePath),
    'delete-conversation-files': ({ folder }) => store.removeFolder(folder),
    'copy-file': ({ file, from, inPlace }) => copyFile(store, file, from, inPlace),
    'merge-file': ({ file, from }) => mergeFile(store, file, from),
    'seed-download': ({ file, from }) => store.seedDownload(file, from),
    'trim-file': async ({ relativePath, size, members }) => store.volume.trim?.(relativePath, size, members),
    async 'evict-file'({ file }) {
      await store.setAsideIfEdited(file);
      await store.remove(file.relativePath);
    },
    'verify-file': ({ file }) => store.setAsideIfEdited(file),
    async 'read-unverified'({ path, offset, length }) {
      const data = await store.volume.openToRead(path);
      const bytes = new Uint8Array(length);
      return data && bytes.slice(0, await closing(data, () => data.read(bytes, offset)));
    },
    'list-folders': () => listing.folders(),
    'list-files': ({ folder, after, limit }) => listing.page(folder, after, limit),
    'describe-files': ({ paths }) => listing.describe(paths),
    'take-changes': async ({ limit }) => store.changes.take(limit),
  };
}
