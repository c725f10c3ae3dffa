import { constants } from 'node:fs';
import { open, rm, stat } from 'node:fs/promises';
import { basename, dirname } from 'node:path';
import { FerryError } from '../../shared-kernel/errors/ferry-error';
import { hasCode } from '../../shared-kernel/errors/system-code';
import { notesFolder } from '../../shared-kernel/store/store-paths';
import type { Volume, VolumeFile } from '../../shared-kernel/store/volume';
import { diskError } from '../disk-errors';
import { unlessMissing, volumeFile } from '../file-engine/disk-volume';
import { roomIn } from '../saving/disk-room';
import { ensureFolder } from './disks';
import { partOf, pathOf, type Located, type PlacedFiles } from './placed-files';

const ORIGIN_NOTE = new RegExp(`^${notesFolder('(.+)')}\\.origin$`);

function explain({ file }: Located): (error: unknown) => never {
  return (error) => {
    throw diskError('save', basename(file.inside), error);
  };
}

export async function openPart(located: Located): Promise<VolumeFile> {
  const create = async (): Promise<VolumeFile> =>
    volumeFile(await open(partOf(located), constants.O_RDWR | constants.O_CREAT | constants.O_NOFOLLOW));
  const part = await create()
    .catch(async (error: unknown) => {
      if (!hasCode(error, 'ENOENT')) throw error;
      await ensureFolder(located.place);
      return create();
    })
    .catch(explain(located));
  return {
    ...part,
    write: (bytes, offset) => part.write(bytes, offset).catch(explain(located)),
    flush: () => part.flush().catch(explain(located)),
  };
}

function readOnly(bytes: Buffer): VolumeFile {
  return {
    read: async (into, offset) => bytes.subarray(offset).copy(into),
    write: () => Promise.reject(new Error('It is open only for reading.')),
    flush: () => Promise.resolve(),
    close: () => Promise.resolve(),
  };
}

/**
 * The profile's volume, with the part files of placed downloads kept where they are going. Once whole, such a file looks
 * to the store like an original: it is not in the volume, and has an origin note, which is made up here from the index.
 * So the store serves it in place, and can neither count, evict, link, rename nor remove it.
 */
export function placedVolume(profile: Required<Volume>, placed: PlacedFiles): Required<Volume> {
  const partAt = (path: string): Located | undefined => {
    const located = path.endsWith('.part') ? placed.find(path.slice(0, -'.part'.length)) : undefined;
    return located?.file.state === 'coming' ? located : undefined;
  };
  const noteAt = (path: string): Buffer | undefined => {
    const owner = ORIGIN_NOTE.exec(path)?.[1];
    const located = owner === undefined ? undefined : placed.find(owner);
    // No stamp is ever empty, so every piece is checked as it is read.
    const note = located?.file.state === 'whole' && { v: 1, path: pathOf(located), stamp: '' };
    return note ? Buffer.from(JSON.stringify(note)) : undefined;
  };
  const forget = async (path: string): Promise<void> => {
    const located = placed.find(path);
    if (located) await placed.forget(located);
  };

  return {
    names: (folder) => profile.names(folder),
    describe: (path) => profile.describe(path),
    isShared: (path) => profile.isShared(path),
    trim: (path, size, members) => profile.trim(path, size, members),
    link: async (from, to) => !partAt(to) && !placed.find(to) && profile.link(from, to),

    async openToRead(path) {
      const [part, note] = [partAt(path), noteAt(path)];
      if (part) return open(partOf(part), 'r').then(volumeFile, unlessMissing);
      return note ? readOnly(note) : profile.openToRead(path);
    },
    async openToWrite(path) {
      const part = partAt(path);
      return part ? openPart(part) : profile.openToWrite(path);
    },
    async size(path) {
      const part = partAt(path);
      if (part) return stat(partOf(part)).then(({ size }) => size, unlessMissing);
      return noteAt(path)?.length ?? profile.size(path);
    },
    async rename(from, to) {
      const part = partAt(from);
      if (!part) return profile.rename(from, to).then(() => forget(to));
      await placed.finish(part).catch(explain(part));
      // The file is whole whether or not its folder can be named just now, and `finish-folder` tries again.
      await placed.nameFolder(part.place.id).catch(() => undefined);
    },
    async remove(path) {
      const part = partAt(path);
      if (part) await rm(partOf(part), { force: true }).catch(() => undefined);
      await forget(path);
      for (const { relativePath } of placed.index.filesUnder(path)) await forget(relativePath);
      await profile.remove(path);
    },
    async ensureRoom(bytes, path) {
      const place = path === undefined ? undefined : partAt(path)?.place;
      if (!place) return profile.ensureRoom(bytes);
      // A draft is made by its first file.
      const folder = place.kind === 'draft' ? dirname(place.path) : place.path;
      const free = await roomIn(folder);
      if (bytes > free) throw new FerryError('disk-full.download-folder', { folder, bytes, free });
    },
  };
}
