import { link, mkdir, readdir, rm, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { numberedName, safeFileName } from '../../shared-kernel/files/safe-file-name';
import type { FileToSave } from '../../shared-kernel/ipc/shell-contract';
import { SerialQueue } from '../../shared-kernel/scheduling/serial-queue';
import { applyTraits } from '../saving/disk-traits';
import { unlessMissing } from './disk-volume';

/**
 * Hard links that let other programs see a file in the profile under its real name. An editor that saves by replacing
 * the file leaves the person's work under that name alone, so only a name whose bytes have another is dropped unasked.
 * The file engine owns one.
 */
export class NamedLinks {
  private readonly turns = new SerialQueue();
  private readonly root: string;

  constructor(profileDir: string) {
    this.root = join(profileDir, 'opened');
  }

  /** Gives `stored` itself on a disk that has no hard links. */
  pathFor(file: FileToSave, stored: string): Promise<string> {
    const folder = join(this.root, file.relativePath);
    const make = async (): Promise<string> => {
      const { ino } = await stat(stored, { bigint: true });
      await mkdir(folder, { recursive: true });
      for (let number = 1; ; number++) {
        const path = join(folder, numberedName(safeFileName(file.name), number));
        const there = await stat(path, { bigint: true }).catch(unlessMissing);
        if (there?.ino === ino) return path;
        if (there?.nlink === 1n) continue;
        await rm(path, { force: true });
        await link(stored, path);
        await applyTraits(path, file);
        return path;
      }
    };
    return this.turns.run(file.relativePath, () => make().catch(() => stored));
  }

  /** Drops the links of a file, or all links, so that they keep no bytes alive. Call before the store lets go of those. */
  release(relativePath = ''): Promise<void> {
    const folder = join(this.root, relativePath);
    return this.turns.run(relativePath, async () => {
      for (const name of (await readdir(folder, { recursive: true }).catch(unlessMissing)) ?? []) {
        const stats = await stat(join(folder, name)).catch(unlessMissing);
        if (stats?.isFile() && stats.nlink > 1) await rm(join(folder, name), { force: true, maxRetries: 3 });
      }
    });
  }

  /** For a file or a conversation that is being deleted. */
  remove(relativePath: string): Promise<void> {
    const discard = (): Promise<void> => rm(join(this.root, relativePath), { recursive: true, force: true });
    // On Windows, a file that another program has open can't be removed.
    return this.turns.run(relativePath, () => discard().catch(() => undefined));
  }
}
