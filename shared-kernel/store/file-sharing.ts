import type { StoredFile } from '../files/attachment-path';
import { FerryError } from '../errors/ferry-error';
import { PIECE_BYTES } from '../limits';
import { pieceCount } from '../pieces/pieces';
import type { PieceReader, PieceStore } from './piece-store';
import { notePath, partPath } from './store-paths';
import type { Volume, VolumeFile } from './volume';
import { closing, readFrom, writeDurably } from './volume-io';

async function reading<T>(
  store: PieceStore,
  file: StoredFile,
  like: StoredFile,
  use: (data: VolumeFile) => Promise<T>,
): Promise<T> {
  if (file.root !== like.root || file.size !== like.size || file.relativePath === like.relativePath) {
    throw new FerryError('corrupt.not-twins');
  }
  return closing(verifiedData(await store.openReader(file)), use);
}

/** For reading whole pieces, each of which is checked. */
function verifiedData(reader: PieceReader): VolumeFile {
  return {
    read: async (into, offset) => (await reader.read(offset / PIECE_BYTES, into)).length,
    write: () => Promise.reject(new Error('It is open only for reading.')),
    flush: () => Promise.resolve(),
    close: () => reader.close(),
  };
}

async function copyOrigin(volume: Volume, from: string, to: string): Promise<void> {
  const note = notePath(from, 'origin');
  await writeDurably(volume, notePath(to, 'origin'), await readFrom(volume, note, 0, (await volume.size(note)) ?? 0));
}

/** See `copy-file`. Every piece of `from` is checked on the way. */
export async function copyFile(store: PieceStore, file: StoredFile, from: StoredFile, inPlace: boolean): Promise<void> {
  const { volume, intake } = store;
  const path = file.relativePath;
  await store.closeDownload(file);
  if (await store.setAsideIfEdited(file)) return;
  await reading(store, from, file, (data) =>
    store.turns.run(path, async () => {
      const isOriginal = (await volume.size(from.relativePath)) === undefined;
      if (isOriginal ? inPlace : 'link' in volume) {
        await intake.hash(path, data, file.size);
        if (isOriginal) return copyOrigin(volume, from.relativePath, path);
      }
      if (isOriginal || !(await volume.link?.(from.relativePath, path))) await intake.copy(path, data, file.size);
      for (const stale of [partPath(path), notePath(path, 'progress')]) await volume.remove(stale);
    }),
  );
}

/** See `merge-file`. Neither gives up its bytes unless both are intact. */
export async function mergeFile(store: PieceStore, file: StoredFile, from: StoredFile): Promise<void> {
  const { volume } = store;
  const isKept = async ({ relativePath }: StoredFile): Promise<boolean> =>
    (await volume.size(relativePath)) !== undefined;
  const check = async (data: VolumeFile): Promise<void> => {
    const buffer = new Uint8Array(Math.min(file.size, PIECE_BYTES));
    for (let piece = 0; piece < pieceCount(file.size); piece++) await data.read(buffer, piece * PIECE_BYTES);
  };
  if (!volume.link || !(await isKept(file)) || !(await isKept(from))) return;
  await reading(store, from, file, check);
  await reading(store, file, from, check);
  await store.turns.run(file.relativePath, async () => {
    if (await isKept(file)) await volume.link?.(from.relativePath, file.relativePath);
  });
}
