import { createWriteStream } from 'node:fs';
import { chmod, mkdir, mkdtemp, readFile, rename, rm, stat, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { basename, dirname, join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { storedFileOf } from '../../../shared-kernel/files/attachment-path';
import { streamFile } from '../../../shared-kernel/files/file-response';
import { safeFileName } from '../../../shared-kernel/files/safe-file-name';
import type { FileStoreApi } from '../../../shared-kernel/ipc/file-store-contract';
import type { FileToSave } from '../../../shared-kernel/ipc/shell-contract';
import { SerialQueue } from '../../../shared-kernel/scheduling/serial-queue';
import { partPath } from '../../../shared-kernel/store/store-paths';
import { applyTraits } from '../../saving/disk-traits';
import { explained, unlessMissing } from '../disk-volume';

const PREFIX = 'ferry-opened-';

/** Unencrypted copies for other programs, in a private temporary folder that goes when Ferry quits or next starts. */
export class ExportedCopies {
  private folder: string | undefined;
  private readonly turns = new SerialQueue();
  /** Names the folder, so that it can be found after a crash. */
  private readonly note: string;

  constructor(profileDir: string) {
    this.note = join(profileDir, 'opened-copies');
  }

  export(file: FileToSave, read: FileStoreApi['read-file-chunk']): Promise<string> {
    return this.turns.run('copies', async () => {
      if (!this.folder || !(await stat(this.folder).catch(unlessMissing))) {
        this.folder = await mkdtemp(join(tmpdir(), PREFIX));
        await writeFile(this.note, this.folder);
      }
      const path = join(this.folder, file.relativePath, safeFileName(file.name));
      const part = partPath(dirname(path));
      if (await stat(path).catch(unlessMissing)) return path;
      await mkdir(dirname(path), { recursive: true });
      try {
        await pipeline(streamFile(read, storedFileOf(file)), createWriteStream(part)).catch(explained);
        // An edit would be lost with the copy, so the other program is made to ask where to save it.
        await chmod(part, 0o400);
        await applyTraits(part, file);
        await rename(part, path);
      } finally {
        await rm(part, { force: true });
      }
      return path;
    });
  }

  /** Removes the copy of a file, or those of a conversation. */
  async remove(relativePath: string): Promise<void> {
    const { folder } = this;
    if (folder) await this.turns.run('copies', () => discard(join(folder, relativePath)));
  }

  clear(): Promise<void> {
    return this.turns.run('copies', async () => {
      const folder = await readFile(this.note, 'utf8').catch(() => undefined);
      if (folder === undefined) return;
      if (basename(folder).startsWith(PREFIX)) await discard(folder);
      await discard(this.note);
      this.folder = undefined;
    });
  }
}

/** On Windows, a file that another program has open can't be removed. */
function discard(path: string): Promise<void> {
  return rm(path, { recursive: true, force: true }).catch(() => undefined);
}
