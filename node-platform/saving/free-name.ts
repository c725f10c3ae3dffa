import { closeSync, linkSync, lstatSync, mkdirSync, openSync, renameSync, rmdirSync, rmSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { hasCode } from '../../shared-kernel/errors/system-code';
import { numberedName } from '../../shared-kernel/files/safe-file-name';

export function exists(path: string): boolean {
  return lstatSync(path, { throwIfNoEntry: false }) !== undefined;
}

/** `path`, or else the first of `name (2).ext`, `name (3).ext`… that `accepts`. */
function firstName(path: string, accepts: (candidate: string) => boolean): string {
  for (let number = 1; ; number++) {
    const candidate = join(dirname(path), numberedName(basename(path), number));
    if (accepts(candidate)) return candidate;
  }
}

/** A name to suggest. Something may have taken it by the time that it is used. */
export function freePath(path: string): string {
  return firstName(path, (candidate) => !exists(candidate));
}

function unlessTaken(make: () => void): boolean {
  try {
    make();
    return true;
  } catch (error) {
    if (hasCode(error, 'EEXIST')) return false;
    throw error;
  }
}

/** Renames over a placeholder that has just been made for the purpose. */
function replacePlaceholder(from: string, to: string, remove: (path: string) => void): void {
  try {
    renameSync(from, to);
  } catch (error) {
    remove(to);
    throw error;
  }
}

function moveFile(from: string, to: string): void {
  try {
    linkSync(from, to);
  } catch (error) {
    if (hasCode(error, 'EEXIST', 'ENOENT')) throw error;
    // FAT has no hard links.
    closeSync(openSync(to, 'wx'));
    return replacePlaceholder(from, to, rmSync);
  }
  rmSync(from);
}

function moveFolder(from: string, to: string): void {
  mkdirSync(to);
  if (process.platform !== 'win32') return replacePlaceholder(from, to, rmdirSync);
  // Windows renames no folder over another, not even an empty one.
  rmdirSync(to);
  renameSync(from, to);
}

/**
 * Moves a file or a folder to `path`, or to the first numbered name that is free, and gives the one that it got. It
 * takes the name by a call that fails if the name is in use, so it can't replace what another program has just made.
 */
export function moveToFreeName(from: string, path: string): string {
  const move = lstatSync(from).isDirectory() ? moveFolder : moveFile;
  return firstName(path, (candidate) => unlessTaken(() => move(from, candidate)));
}
