import { mkdir, open } from 'node:fs/promises';
import { join } from 'node:path';
import { FerryError } from '../../shared-kernel/errors/ferry-error';
import { planTree } from '../../shared-kernel/files/tree-plan';
import { treeEntries, writeZip } from '../../shared-kernel/files/write-zip';
import type { EngineSavingApi } from '../../shared-kernel/ipc/saving-contract';
import type { FileToSave, TreeToSave } from '../../shared-kernel/ipc/shell-contract';
import { batchingSink } from '../../shared-kernel/files/batching-sink';
import { closing } from '../../shared-kernel/store/volume-io';
import { diskError } from '../disk-errors';
import { volumeFile } from '../file-engine/disk-volume';
import { applyTraits, makeLink } from './disk-traits';
import { markAsDownloaded } from './download-mark';
import { eachAtOnce } from './each-at-once';
import type { OnBytes, VerifiedCopy } from './verified-copy';

const FILES_AT_ONCE = 8;

interface Job {
  done: number;
  isStopped: boolean;
  ended?: Promise<unknown>;
}

/** Copies files, folders and ZIPs out of the store. The file engine owns one, and stops it. */
export class EngineSaving {
  private readonly jobs = new Map<string, Job>();

  readonly api: EngineSavingApi = {
    'copy-file-out': ({ job, path, file }) => this.run(job, file.name, (onBytes) => this.file(file, path, onBytes)),
    'copy-folder-out': ({ job, path, tree }) => this.run(job, tree.name, (onBytes) => this.folder(tree, path, onBytes)),
    'copy-zip-out': ({ job, path, tree }) =>
      this.run(job, `${tree.name}.zip`, (onBytes) => this.zip(tree, path, onBytes)),
    'get-copy-progress': async ({ job }) => this.jobs.get(job)?.done,
    'stop-copy': ({ job }) => stop(this.jobs.get(job)),
  };

  constructor(private readonly copy: VerifiedCopy) {}

  async stop(): Promise<void> {
    await Promise.all([...this.jobs.values()].map(stop));
  }

  private async run(id: string, name: string, work: (onBytes: OnBytes) => Promise<void>): Promise<void> {
    const job: Job = { done: 0, isStopped: false };
    this.jobs.set(id, job);
    const working = work((count) => {
      if (job.isStopped) throw new FerryError('cancelled.save-ended');
      job.done += count;
    });
    job.ended = Promise.allSettled([working]);
    try {
      await working;
    } catch (error) {
      throw diskError('save', name, error);
    } finally {
      this.jobs.delete(id);
    }
  }

  private async file(file: FileToSave, path: string, onBytes: OnBytes): Promise<void> {
    // An empty file has no bytes at which to notice a stop.
    onBytes(0);
    await this.copy.toFile(file, path, onBytes);
    // On macOS one mark on the top folder reaches all of it.
    if (process.platform === 'win32') await markAsDownloaded(path);
    await applyTraits(path, file);
  }

  private async folder(tree: TreeToSave, top: string, onBytes: OnBytes): Promise<void> {
    const { folders, files, links } = planTree(tree);
    for (const path of [[], ...folders]) await mkdir(join(top, ...path));
    await eachAtOnce(files, FILES_AT_ONCE, ({ file, path }) => this.file(file, join(top, ...path), onBytes));
    for (const link of links)
      if (!(await makeLink(top, link)) && link.copy) await this.file(link.copy, join(top, ...link.path), onBytes);
  }

  private async zip(tree: TreeToSave, path: string, onBytes: OnBytes): Promise<void> {
    const read = (file: FileToSave): ReadableStream<Uint8Array> => streamOf(this.copy.bytesOf(file, onBytes));
    await closing(volumeFile(await open(path, 'wx+')), async (target) => {
      let length = 0;
      const append = async (bytes: Uint8Array): Promise<void> => {
        onBytes(0);
        await target.write(bytes, length);
        length += bytes.length;
      };
      await writeZip(batchingSink(append), treeEntries(tree, read));
      await target.flush();
    });
  }
}

function streamOf(runs: AsyncGenerator<Uint8Array, void>): ReadableStream<Uint8Array> {
  return new ReadableStream({
    async pull(controller) {
      const { done, value } = await runs.next();
      if (done) controller.close();
      else controller.enqueue(value);
    },
    cancel: async () => void (await runs.return()),
  });
}

async function stop(job: Job | undefined): Promise<void> {
  if (!job) return;
  job.isStopped = true;
  await job.ended;
}
