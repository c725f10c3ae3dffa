import { FerryError, problemOf } from '../../../../shared-kernel/errors/ferry-error';
import { isDomError } from '../storage-errors';

type Mode = 'read' | 'readwrite';
declare const showDirectoryPicker: (options: { mode: Mode }) => Promise<FileSystemDirectoryHandle>;

/** Only Chromium has one. */
export function hasDirectoryPicker(): boolean {
  return 'showDirectoryPicker' in globalThis;
}

/** Undefined if the person backed out. */
export async function pickDirectory(mode: Mode): Promise<FileSystemDirectoryHandle | undefined> {
  try {
    return await showDirectoryPicker({ mode });
  } catch (error) {
    if (isDomError(error, 'AbortError')) return undefined;
    throw new FerryError('no-picker', { cause: problemOf(error) });
  }
}
