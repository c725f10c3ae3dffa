import { open } from 'node:fs/promises';
import { basename, dirname } from 'node:path';
import { errorKind, FerryError } from '../../shared-kernel/errors/ferry-error';
import { randomHex } from '../../shared-kernel/ids';
import type { EngineSavingApi } from '../../shared-kernel/ipc/saving-contract';
import type { FileToSave, TreeToSave } from '../../shared-kernel/ipc/shell-contract';
import { MIB } from '../../shared-kernel/limits';
import { diskError } from '../disk-errors';
import { flushFolder } from '../durable-files';
import { roomIn } from './disk-room';
import { markAsDownloaded } from './download-mark';
import type { Destination, Staging } from './staging';

/** A copy that the file engine is making. */
export interface Copying {
  /** Rejects with an error of the kind `cancelled` after `abort`. */
  saved: Promise<void>;
  /** In bytes of its files. */
  progress(): Promise<number | undefined>;
  abort(): Promise<void>;
}

export interface OpenSave {
  write(bytes: Uint8Array): Promise<void>;
  finish(): Promise<void>;
  abort(): Promise<void>;
}

async function checkRoom({ path }: Destination, needed: number): Promise<void> {
  const missingMib = Math.ceil((needed - (await roomIn(dirname(path)))) / MIB);
  if (missingMib > 0) throw new FerryError('disk-full.destination-short', { name: basename(path), missingMib });
}

/** Writes attachments and streams to places outside the profile. After a failure, nothing is left there. */
export class DiskWriter {
  constructor(
    private readonly engine: EngineSavingApi,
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

  copyFile(file: FileToSave, destination: Destination): Copying {
    return this.copy([file], destination, (job, path) => this.engine['copy-file-out']({ job, path, file }));
  }

  /** Always makes a new folder, beside any that has the name already. */
  copyFolder(tree: TreeToSave, at: string): Copying {
    const destination = { path: at, replace: false };
    return this.copy(tree.files, destination, (job, path) => this.engine['copy-folder-out']({ job, path, tree }));
  }

  copyZip(tree: TreeToSave, destination: Destination): Copying {
    return this.copy(tree.files, destination, (job, path) => this.engine['copy-zip-out']({ job, path, tree }));
  }

  private copy(
    files: readonly FileToSave[],
    destination: Destination,
    fill: (job: string, temporary: string) => Promise<void>,
  ): Copying {
    const job = randomHex(8);
    const stop = new AbortController();
    const save = async (): Promise<void> => {
      const size = files.reduce((sum, file) => sum + file.size, 0);
      await checkRoom(destination, size);
      stop.signal.throwIfAborted();
      const temporary = this.staging.reserve(destination);
      try {
        await fill(job, temporary);
        await markAsDownloaded(temporary);
        stop.signal.throwIfAborted();
        this.staging.publish(temporary, destination);
        await flushFolder(dirname(temporary));
      } catch (error) {
        await this.staging.discard(temporary);
        const name = basename(destination.path);
        // The store's own wording would be taken to mean the profile's disk.
        if (errorKind(error) === 'disk-full')
          throw new FerryError('disk-full.destination', { name, systemCode: 'ENOSPC' });
        throw diskError('save', name, error);
      }
    };
    return {
      saved: save(),
      progress: () => this.engine['get-copy-progress']({ job }),
      abort: () => {
        stop.abort(new FerryError('cancelled.save-ended'));
        return this.engine['stop-copy']({ job });
      },
    };
  }
}
