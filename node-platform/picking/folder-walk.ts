import { close, open, type Dirent } from 'node:fs';
import { opendir, readlink, realpath, stat } from 'node:fs/promises';
import { basename, dirname, isAbsolute, join, relative, sep } from 'node:path';
import { promisify } from 'node:util';
import type { FolderLink } from '../../shared-kernel/chat/chat-events';
import { FerryError, problem, problemOf } from '../../shared-kernel/errors/ferry-error';
import type { Problem } from '../../shared-kernel/errors/problem';
import { systemCodeOf } from '../../shared-kernel/errors/system-code';
import { traitsFromStats } from '../../shared-kernel/files/file-traits';
import type { Grant } from '../../shared-kernel/ipc/file-store-contract';
import type { WalkedFolder } from '../../shared-kernel/ipc/shell-contract';
import { MAX_FILES_PER_FOLDER, MAX_FILES_PER_MESSAGE, MAX_FOLDER_DEPTH } from '../../shared-kernel/limits';
import { diskError } from '../disk-errors';
import { sortInTurns } from './sort-in-turns';

const FILES_AT_ONCE = 64;
// These cost half of what a FileHandle does.
const [openDescriptor, closeDescriptor] = [promisify(open), promisify(close)];

/** Only files are shared out among several messages. */
const LIMITS = {
  files: { code: 'too-many-files.in-folder', limit: MAX_FILES_PER_FOLDER },
  bareFolders: { code: 'too-many-files.bare-folders', limit: MAX_FILES_PER_MESSAGE },
  links: { code: 'too-many-files.links', limit: MAX_FILES_PER_MESSAGE },
} as const;

interface Entry {
  /** The path of the folder that it is in. */
  parent: string;
  folder: string[];
  name: string;
  isLink: boolean;
}

/** Lists names only, so that a folder past a limit is refused before any file is looked at. */
class Listing {
  readonly files: Entry[] = [];
  /** The folders that no deeper folder would bring into being. Whoever finds a file in one takes it out. */
  readonly bare = new Set<string[]>();
  readonly skipped: WalkedFolder['skipped'] = [];
  private readonly counts = { files: 0, bareFolders: 0, links: 0 };
  private readonly byName = new Intl.Collator('en', { numeric: true });

  constructor(private readonly rootName: string) {}

  async add(path: string, folder: string[], parent?: string[]): Promise<void> {
    if (folder.length > MAX_FOLDER_DEPTH) {
      throw new FerryError('too-deep.picked-folder', { name: this.rootName, limit: MAX_FOLDER_DEPTH });
    }
    const children: Dirent[] = [];
    for await (const child of await opendir(path, { bufferSize: 256 })) {
      if (!child.isDirectory()) this.count('files');
      if (child.isSymbolicLink()) this.count('links');
      children.push(child);
    }
    if (children.length === 0) this.count('bareFolders');
    this.bare.add(folder);
    if (parent) this.bare.delete(parent);

    for (const child of await sortInTurns(children, (a, b) => this.byName.compare(a.name, b.name))) {
      const entry = { parent: path, folder, name: child.name, isLink: child.isSymbolicLink() };
      if (!child.isDirectory()) this.files.push(entry);
      else {
        await this.add(join(path, entry.name), [...folder, entry.name], folder).catch((error: unknown) => {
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
    const { code, limit } = LIMITS[kind];
    if (++this.counts[kind] > limit) throw new FerryError(code, { name: this.rootName, limit });
  }
}

function reasonFor({ name, isLink }: Entry, error: unknown): Problem {
  const systemCode = systemCodeOf(error);
  if (systemCode === 'ENOENT' && name.includes('\ufffd')) return problem('skipped.bad-name');
  if (systemCode === 'ENOENT' && isLink) return problem('skipped.dangling-link');
  return systemCode ? problem('skipped.refused', { systemCode }) : problemOf(error);
}

/** The names that lead from the top to this path, if it is inside. */
function namesIn(root: string, path: string): string[] | undefined {
  return join(path, sep).startsWith(join(root, sep)) ? relative(root, path).split(sep).filter(Boolean) : undefined;
}

/** What a link names, which may be another link, so that a chain of them arrives as it was. */
async function nextStop(link: string): Promise<string> {
  const text = await readlink(link);
  // Not `join`: it would cancel a `..` against a link before it, where the system goes up from that link's target.
  const aim = isAbsolute(text) ? text : dirname(link) + sep + text;
  return join(await realpath(dirname(aim)), basename(aim));
}

interface Found {
  /** A link to a file is both: a copy goes to those who can't make links. */
  file?: WalkedFolder['files'][number];
  link?: FolderLink;
  skipped?: Problem;
}

async function examine(root: string, entry: Entry, grant: (path: string) => Grant): Promise<Found> {
  const { name, folder } = entry;
  const own = join(entry.parent, name);
  try {
    const path = entry.isLink ? await realpath(own) : own;
    let link: FolderLink | undefined;
    if (entry.isLink) {
      const end = namesIn(root, path);
      if (!end) return { skipped: problem('skipped.link-outside') };
      link = { folder, name, target: namesIn(root, await nextStop(own)) ?? end };
    }
    const stats = await stat(path);
    if (link && stats.isDirectory()) return { link };
    if (!stats.isFile()) return { skipped: problem('skipped.special-file') };
    // Only opening it tells for sure that it can be read.
    await closeDescriptor(await openDescriptor(path, 'r'));
    return { link, file: { name, folder, size: stats.size, ...traitsFromStats(stats), grant: grant(path) } };
  } catch (error) {
    return { skipped: reasonFor(entry, error) };
  }
}

async function walk(name: string, root: string, grant: (path: string) => Grant): Promise<WalkedFolder> {
  const listing = new Listing(name);
  await listing.add(root, []);

  const files: WalkedFolder['files'] = [];
  const links: FolderLink[] = [];
  for (let at = 0; at < listing.files.length; at += FILES_AT_ONCE) {
    const entries = listing.files.slice(at, at + FILES_AT_ONCE);
    const found = await Promise.all(entries.map(async (entry) => ({ entry, ...(await examine(root, entry, grant)) })));
    for (const { entry, file, link, skipped } of found) {
      if (skipped) listing.skip(entry, skipped);
      if (link) links.push(link);
      if (!file) continue;
      files.push(file);
      listing.bare.delete(file.folder);
    }
  }
  const emptyFolders = [...listing.bare].filter((folder) => folder.length > 0);
  return { name, files, emptyFolders, ...(links.length > 0 && { links }), skipped: listing.skipped };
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
