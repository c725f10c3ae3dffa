import { mkdir, open, statfs, writeFile } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { errorKind, FerryError } from '../../shared-kernel/errors/ferry-error';
import type { FileStoreApi } from '../../shared-kernel/ipc/file-store-contract';
import type { FileToSave, TreeToSave } from '../../shared-kernel/ipc/shell-contract';
import { MIB } from '../../shared-kernel/limits';
import { TreeNamer } from '../../shared-kernel/files/safe-file-name';
import { diskError } from '../disk-errors';
import { markAsDownloaded } from './download-mark';
import type { Destination, Staging } from './staging';

const FILES_AT_ONCE = 8;

export interface OpenSave {
  write(bytes: Uint8Array): Promise<void>;
  finish(): Promise<void>;
  abort(): Promise<void>;
}

async function checkRoom({ path }: Destination, needed: number): Promise<void> {
  const disk = await statfs(dirname(path)).catch(() => undefined);
  // Some network disks report no size at all.
  if (!disk || disk.blocks === 0 || needed <= disk.bavail * disk.bsize) return;
  const missingMib = Math.ceil((needed - disk.bavail * disk.bsize) / MIB);
  throw new FerryError('disk-full.destination-short', { name: basename(path), missingMib });
}

/** Writes attachments and streams to places outside the profile. After a failure, nothing is left there. */
export class DiskWriter {
  constructor(
    private readonly read: FileStoreApi['read-file-chunk'],
    private readonly staging: Staging,
  ) {}

  async openStream(destination: Destination): Promise<OpenSave> {
    const temporary = this.staging.reserve(destination);
    const explain = (error: unknown): never => {
      throw diskError('save', basename(destination.path), error);
    };
    const handle = await open(temporary, 'wx').catch(async (error: unknown) => {
      await this.staging.discard(temporary);
      return explain(error);
    });
    const finish = async (): Promise<void> => {
      await handle.sync();
      await handle.close();
      await markAsDownloaded(temporary);
      this.staging.publish(temporary, destination);
    };
    return {
      write: (bytes) => handle.appendFile(bytes).catch(explain),
      finish: () => finish().catch(explain),
      abort: async () => {
        await handle.close().catch(() => undefined);
        await this.staging.discard(temporary);
      },
    };
  }

  async writeFile(file: FileToSave, destination: Destination): Promise<void> {
    await checkRoom(destination, file.size);
    const save = await this.openStream(destination);
    try {
      for await (const bytes of this.verifiedBytes(file)) await save.write(bytes);
      await save.finish();
    } catch (error) {
      await save.abort();
      throw error;
    }
  }

  /** Always makes a new folder, beside any that has the name already. */
  async writeTree(tree: TreeToSave, path: string): Promise<void> {
    const destination = { path, replace: false };
    const size = tree.files.reduce((sum, file) => sum + file.size, 0);
    await checkRoom(destination, size);
    const temporary = this.staging.reserve(destination);
    try {
      await mkdir(temporary);
      await this.fill(temporary, tree);
      await markAsDownloaded(temporary);
      this.staging.publish(temporary, destination);
    } catch (error) {
      await this.staging.discard(temporary);
      throw diskError('save', tree.name, error);
    }
  }

  private async fill(root: string, tree: TreeToSave): Promise<void> {
    const namer = new TreeNamer();
    const queue = tree.files.map((file) => ({ file, path: join(root, ...namer.file(file.folder, file.name)) }));
    const emptyFolders = tree.emptyFolders.map((folder) => join(root, ...namer.folder(folder)));
    for (const folder of new Set([...queue.map(({ path }) => dirname(path)), ...emptyFolders])) {
      await mkdir(folder, { recursive: true });
    }

    const failures: unknown[] = [];
    const remaining = queue.values();
    const work = async (): Promise<void> => {
      for (const { file, path } of remaining) {
        if (failures.length > 0) return;
        await writeFile(path, this.verifiedBytes(file), { flag: 'wx' });
        // On macOS one mark on the top folder reaches all of it.
        if (process.platform === 'win32') await markAsDownloaded(path);
      }
    };
    // All must have stopped before a failed folder is removed, or one could still be adding to it.
    await Promise.all(Array.from({ length: FILES_AT_ONCE }, () => work().catch((error) => failures.push(error))));
    if (failures.length > 0) throw failures[0];
  }

  private async *verifiedBytes({ name, relativePath, size, root }: FileToSave): AsyncGenerator<Uint8Array> {
    try {
      for (let offset = 0; offset < size; offset += MIB) {
        yield await this.read({ file: { relativePath, size, root }, offset, length: Math.min(MIB, size - offset) });
      }
    } catch (error) {
      if (!['lost', 'not-yet'].includes(errorKind(error))) throw error;
      throw new FerryError('lost.while-saving', { name });
    }
  }
}
