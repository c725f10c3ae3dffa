import { chmod, stat, symlink, utimes } from 'node:fs/promises';
import { join, sep } from 'node:path';
import type { FileTraits } from '../../shared-kernel/files/file-traits';
import type { PlannedLink } from '../../shared-kernel/files/tree-plan';

/** What any program's new file would get. */
export const NEW_FILE_MODE = 0o666 & ~process.umask();

/** Gives a whole file the time and the executable bit that it was sent with, on a disk that can keep them. */
export async function applyTraits(path: string, { modifiedAt, executable }: FileTraits): Promise<void> {
  const unlessRefused = (): void => undefined;
  if (executable) {
    const { mode } = await stat(path);
    // Whoever may read it may run it.
    await chmod(path, (mode & 0o777) | ((mode & 0o444) >> 2)).catch(unlessRefused);
  }
  if (typeof modifiedAt === 'number') await utimes(path, new Date(), new Date(modifiedAt)).catch(unlessRefused);
}

/** Gives false where links can't be made: on FAT, and for most users of Windows. */
export function makeLink(top: string, { path, target, kind }: Omit<PlannedLink<unknown>, 'copy'>): Promise<boolean> {
  return symlink(target.join(sep), join(top, ...path), kind).then(
    () => true,
    () => false,
  );
}
