import { FerryError } from '../../../shared-kernel/errors/ferry-error';
import type { ShellApi } from '../../../shared-kernel/ipc/shell-contract';
import type { Copying, DiskWriter, OpenSave } from '../../../node-platform/saving/disk-writer';
import type { FileDialogs } from './file-dialogs';

type SaveApi = Pick<ShellApi, Extract<keyof ShellApi, `${string}save${string}`>>;

/** Saving, for one load of the page. `close` removes the streams that the page did not live to finish. */
export function saveOperations(
  dialogs: Pick<FileDialogs, 'fileDestination' | 'folderDestination'>,
  writer: DiskWriter,
): { api: SaveApi; close(): Promise<void> } {
  const streams = new Map<number, OpenSave>();
  const copies = new Map<number, Copying>();
  let closed = false;

  const stream = (id: number): OpenSave => {
    const found = streams.get(id);
    if (!found) throw new FerryError('cancelled.save-ended');
    return found;
  };
  const abort = async (id: number): Promise<void> => {
    const found = streams.get(id) ?? copies.get(id);
    streams.delete(id);
    await found?.abort();
  };
  const follow = async (id: number, copying: Copying): Promise<true> => {
    copies.set(id, copying);
    await copying.saved.finally(() => copies.delete(id));
    return true;
  };

  return {
    api: {
      async 'save-file'({ save, file }) {
        const destination = await dialogs.fileDestination(file.name);
        return destination !== undefined && follow(save, writer.copyFile(file, destination));
      },
      async 'save-folder'({ save, tree }) {
        const path = await dialogs.folderDestination(tree.name);
        return path !== undefined && follow(save, writer.copyFolder(tree, path));
      },
      async 'save-zip'({ save, tree }) {
        const destination = await dialogs.fileDestination(`${tree.name}.zip`);
        return destination !== undefined && follow(save, writer.copyZip(tree, destination));
      },
      'get-save-progress': async ({ save }) => copies.get(save)?.progress(),
      async 'begin-save'({ save, name }) {
        const destination = await dialogs.fileDestination(name);
        if (!destination) return false;
        streams.set(save, await writer.openStream(destination));
        if (closed) await abort(save);
        return true;
      },
      'write-save': async ({ save, bytes }) => stream(save).write(bytes),
      async 'finish-save'({ save }) {
        await stream(save).finish();
        streams.delete(save);
      },
      'abort-save': ({ save }) => abort(save),
    },
    async close() {
      closed = true;
      await Promise.all([...streams.keys()].map(abort));
    },
  };
}
