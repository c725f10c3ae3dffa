import { open, stat } from 'node:fs/promises';
import * as z from 'zod';
import type { StoredFile } from '../../shared-kernel/files/attachment-path';
import { FerryError } from '../../shared-kernel/errors/ferry-error';
import { traitsFromStats, type FileTraits } from '../../shared-kernel/files/file-traits';
import type { FileDigest } from '../../shared-kernel/ipc/file-store-contract';
import { parseJson } from '../../shared-kernel/json';
import { KIB, MAX_COPIED_FILE_BYTES } from '../../shared-kernel/limits';
import type { OpenOriginal, PieceStore } from '../../shared-kernel/store/piece-store';
import { notePath } from '../../shared-kernel/store/store-paths';
import type { Volume, VolumeFile } from '../../shared-kernel/store/volume';
import { closing, readFrom, writeDurably } from '../../shared-kernel/store/volume-io';
import { isFile, openFile, statIfThere, type BriefStats } from './disk-calls';
import { volumeFile } from './disk-volume';
import { OriginalHasher, unreadableOriginal, type Original } from './original-hasher';

const originSchema = z.object({ v: z.literal(1), path: z.string(), stamp: z.string() });
const MAX_ORIGIN_BYTES = 128 * KIB;

/** Any write to a file changes this. */
function stampOf({ size, mtimeMs, ctimeMs, ino }: BriefStats): string {
  return [size, mtimeMs, ctimeMs, ino].join(':');
}

export async function readOrigin(
  volume: Volume,
  { relativePath }: StoredFile,
  kind: 'origin' | 'source' = 'origin',
): Promise<z.infer<typeof originSchema> | undefined> {
  const path = notePath(relativePath, kind);
  const length = await volume.size(path);
  if (length === undefined) return undefined;
  return parseJson(
    originSchema,
    new TextDecoder().decode(await readFrom(volume, path, 0, Math.min(length, MAX_ORIGIN_BYTES))),
  );
}

/** An original that has only been touched, or has grown, is still served: its pieces are then checked as they are read. */
export function originalsIn(volume: Volume): OpenOriginal {
  return async (file) => {
    const origin = await readOrigin(volume, file);
    const stats = origin && (await stat(origin.path).catch(() => undefined));
    if (!origin || !stats?.isFile() || stats.size < file.size) return undefined;
    const data = await open(origin.path, 'r').then(volumeFile, () => undefined);
    return data && { data, unchanged: stampOf(stats) === origin.stamp };
  };
}

function unreadable(error: NodeJS.ErrnoException): never {
  throw unreadableOriginal(error.code ?? error.message);
}

/** Where a sent file was picked, if that was noted. */
export async function sourceOf(volume: Volume, file: StoredFile): Promise<string | undefined> {
  return ((await readOrigin(volume, file, 'source')) ?? (await readOrigin(volume, file)))?.path;
}

/** The file as it stands now. What is added to it later is not sent. */
export async function originalAt(path: string): Promise<Original & { traits: FileTraits }> {
  const stats = await statIfThere(path).catch(unreadable);
  if (!stats) throw unreadableOriginal('ENOENT');
  if (!isFile(stats)) throw new FerryError('unreadable.irregular');
  return { path, size: stats.size, stamp: stampOf(stats), traits: traitsFromStats(stats) };
}

/**
 * Takes in a picked file: a copy if it is small, and otherwise its hashes and its place. Its traits come with its
 * digest, since a page can't see whether a file is executable.
 * With `follow`, the place of a small one is noted too, so that an update can be sent when it has grown.
 */
export function importFile(
  store: PieceStore,
  relativePath: string,
  path: string,
  { follow = false, hasher = new OriginalHasher() } = {},
): Promise<FileDigest & FileTraits> {
  const { intake } = store;
  const openOriginal = (): Promise<VolumeFile> => openFile(path, 'r').then(volumeFile, unreadable);
  return store.turns.run(relativePath, async () => {
    const original = await originalAt(path);
    const { size, stamp } = original;
    const inPlace = size > MAX_COPIED_FILE_BYTES;
    if (inPlace) intake.originals.set(relativePath, openOriginal);
    const digest = inPlace
      ? await intake.digest(relativePath, size, hasher.leavesOf(original))
      : await closing(await openOriginal(), (source) => intake.copy(relativePath, source, size));
    if (inPlace || follow) {
      const origin = Buffer.from(JSON.stringify({ v: 1, path, stamp }));
      await writeDurably(store.volume, notePath(relativePath, inPlace ? 'origin' : 'source'), origin);
    }
    return { ...digest, ...original.traits };
  });
}
