import type { Dirent } from 'node:fs';
import { open, opendir, realpath, stat } from 'node:fs/promises';
import { basename, join, sep } from 'node:path';
import { from, lastValueFrom, mergeMap, toArray } from 'rxjs';
import { FerryError, problem, problemOf } from '../../shared-kernel/errors/ferry-error';
import type { Problem } from '../../shared-kernel/errors/problem';
import { systemCodeOf } from '../../shared-kernel/errors/system-code';
import { traitsFromStats, type FileTraits } from '../../shared-kernel/files/file-traits';
import type { Grant } from '../../shared-kernel/ipc/file-store-contract';
import type { WalkedFolder } from '../../shared-kernel/ipc/shell-contract';
import { MAX_FILES_PER_MESSAGE, MAX_FOLDER_DEPTH } from '../../shared-kernel/limits';
import { diskError } from '../disk-errors';

const FILES_OPEN_AT_ONCE = 16;

interface Entry {
  path: string;
  folder: string[];
  name: string;
  isLink: boolean;
}

/** Lists names only, so that a folder past a limit is refused before any file is looked at. */
class Listing {
  readonly files: Entry[] = [];
  readonly folders: string[][] = [];
  readonly skipped: WalkedFolder['skipped'] = [];
  private readonly counts = { files: 0, bareFolders: 0 };
  private readonly byName = new Intl.Collator('en', { numeric: true });

  constructor(private readonly rootName: string) {}

  async add(path: string, folder: string[]): Promise<void> {
    if (folder.length > MAX_FOLDER_DEPTH) {
      throw new FerryError('too-deep.picked-folder', { name: this.rootName, limit: MAX_FOLDER_DEPTH });
    }
    const children: Dirent[] = [];
    for await (const child of await opendir(path, { bufferSize: 256 })) {
      if (!child.isDirectory()) this.count('files');
      children.push(child);
    }
    if (children.length === 0) this.count('bareFolders');
    this.folders.push(folder);

    for (const child of children.sort((a, b) => this.byName.compare(a.name, b.name))) {
      const entry = { path: join(path, child.name), folder, name: child.name, isLink: child.isSymbolicLink() };
      if (!child.isDirectory()) this.files.push(entry);
      else {
        await this.add(entry.path, [...folder, entry.name]).catch((error: unknown) => {
          if (error instanceof FerryError) throw error;
          this.count('bareFolders');
          this.skip(entry, reasonFor(entry, error));
        });
      }
    }
  }

  skip({ folder, name }: Entry, reason: Problem): void {
    this.skipped.push({ path: [...folder, name].join('/'), reason });
  }

  private count(kind: keyof Listing['counts']): void {
    if (++this.counts[kind] <= MAX_FILES_PER_MESSAGE) return;
    const limit = { name: this.rootName, limit: MAX_FILES_PER_MESSAGE };
    throw kind === 'files'
      ? new FerryError('too-many-files.in-folder', limit)
      : new FerryError('too-many-files.bare-folders', limit);
  }
}

function reasonFor({ name, isLink }: Entry, error: unknown): Problem {
  const systemCode = systemCodeOf(error);
  if (systemCode === 'ENOENT' && name.includes('\ufffd')) return problem('skipped.bad-name');
  if (systemCode === 'ENOENT' && isLink) return problem('skipped.dangling-link');
  return systemCode ? problem('skipped.refused', { systemCode }) : problemOf(error);
}

/** Where its bytes are, or why it is left out. A link is followed only to a file inside the folder. */
async function examine(
  root: string,
  entry: Entry,
): Promise<{ path: string; size: number; traits: FileTraits } | Problem> {
  try {
    const path = entry.isLink ? await realpath(entry.path) : entry.path;
    if (!join(path, sep).startsWith(join(root, sep))) return problem('skipped.link-outside');
    const stats = await stat(path);
    if (stats.isDirectory()) return problem('skipped.link-to-folder');
    if (!stats.isFile()) return problem('skipped.special-file');
    // Only opening it tells for sure that it can be read.
    await (await open(path)).close();
    return { path, size: stats.size, traits: traitsFromStats(stats) };
  } catch (error) {
    return reasonFor(entry, error);
  }
}

/** Those that no file and no deeper folder would bring into being. */
function emptyAmong(folders: string[][], files: WalkedFolder['files']): string[][] {
  const parents = [...files.map((file) => file.folder), ...folders.map((folder) => folder.slice(0, -1))];
  const occupied = new Set(parents.map((folder) => folder.join('/')));
  return folders.filter((folder) => !occupied.has(folder.join('/')));
}

async function walk(name: string, root: string, grant: (path: string) => Grant): Promise<WalkedFolder> {
  const listing = new Listing(name);
  await listing.add(root, []);

  const examined = await lastValueFrom(
    from(listing.files).pipe(
      mergeMap(async (entry, index) => ({ entry, index, found: await examine(root, entry) }), FILES_OPEN_AT_ONCE),
      toArray(),
    ),
  );
  const files: WalkedFolder['files'] = [];
  for (const { entry, found } of examined.sort((a, b) => a.index - b.index)) {
    if ('code' in found) listing.skip(entry, found);
    else
      files.push({
        name: entry.name,
        folder: entry.folder,
        size: found.size,
        ...found.traits,
        grant: grant(found.path),
      });
  }
  return { name, files, emptyFolders: emptyAmong(listing.folders, files), skipped: listing.skipped };
}

/** The contents of a picked folder, with a grant for each file; undefined if what was picked is a plain file. */
export async function readPicked(path: string, grant: (path: string) => Grant): Promise<WalkedFolder | undefined> {
  // The top of a drive has no name.
  const name = basename(path) || 'Folder';
  try {
    const stats = await stat(path);
    if (stats.isDirectory()) return await walk(name, await realpath(path), grant);
    if (stats.isFile()) return undefined;
    throw new FerryError('cannot-read.special-file', { name });
  } catch (error) {
    throw diskError('read', name, error);
  }
}
