import { constants } from 'node:fs';
import { chmod, copyFile, link, mkdir, open, rename, rm, stat } from 'node:fs/promises';
import { dirname } from 'node:path';
import { SerialQueue } from '../../shared-kernel/scheduling/serial-queue';
import { sparePath } from '../../shared-kernel/store/store-paths';

export const PRIVATE_MODE = 0o600;
/** Being read-only both guards a file that has been linked and marks it as one. */
export const SHARED_MODE = 0o400;

export function isShared({ mode }: { mode: number | bigint }): boolean {
  return (Number(mode) & 0o200) === 0;
}

/** Whether it was opened under its real name in an earlier run. That link may since have been moved out of the profile. */
function hasRealName(path: string): Promise<boolean> {
  return stat(path).then(
    (stats) => !isShared(stats) && stats.nlink > 1,
    () => false,
  );
}

async function makeWritable(path: string, size: number): Promise<void> {
  await chmod(path, PRIVATE_MODE);
  const handle = await open(path, 'r+');
  try {
    await handle.truncate(size);
    await handle.datasync();
  } finally {
    await handle.close();
  }
}

/** Hard links, kept away from other programs, one of whose edits would otherwise change every linked file. */
export class DiskLinks {
  /** An editor may still have these open. */
  private readonly handedOut = new Set<string>();
  private readonly turns = new SerialQueue();

  link(from: string, to: string): Promise<boolean> {
    return this.replacing(to, async (spare) => {
      if (this.handedOut.has(from) || this.handedOut.has(to)) return false;
      if ((await hasRealName(from)) || (await hasRealName(to))) return false;
      await mkdir(dirname(to), { recursive: true });
      await link(from, spare);
      await chmod(spare, SHARED_MODE);
      await rename(spare, to);
      return true;
      // FAT has no links, and the others limit their number. The caller then copies, and meets any other failure there.
    }).catch(() => false);
  }

  /** Gives a file bytes of its own, without what a later revision has added to them. */
  makePrivate(path: string, size: number): Promise<void> {
    return this.replacing(path, async (spare) => {
      this.handedOut.add(path);
      const stats = await stat(path);
      if (!isShared(stats)) return;
      if (stats.nlink === 1) return makeWritable(path, size);
      await copyFile(path, spare, constants.COPYFILE_FICLONE);
      await makeWritable(spare, size);
      await rename(spare, path);
    });
  }

  private replacing<T>(path: string, replace: (spare: string) => Promise<T>): Promise<T> {
    const spare = sparePath(path);
    const clear = (): Promise<void> => rm(spare, { force: true });
    return this.turns.run('links', () => clear().then(() => replace(spare).finally(clear)));
  }
}
