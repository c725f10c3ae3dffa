import { FerryError } from '../../../shared-kernel/errors/ferry-error';
import type { ShellApi } from '../../../shared-kernel/ipc/shell-contract';
import type { DiskWriter, OpenSave } from '../../../node-platform/saving/disk-writer';
import type { FileDialogs } from './file-dialogs';

type SaveApi = Pick<ShellApi, 'save-file' | 'save-folder' | 'begin-save' | 'write-save' | 'finish-save' | 'abort-save'>;

/** Saving, for one load of the page. `close` removes the streams that the page did not live to finish. */
export function saveOperations(
  dialogs: Pick<FileDialogs, 'fileDestination' | 'folderDestination'>,
  writer: DiskWriter,
): { api: SaveApi; close(): Promise<void> } {
  const streams = new Map<number, OpenSave>();
  let nextId = 0;
  let closed = false;

  const stream = (id: number): OpenSave => {
    const found = streams.get(id);
    if (!found) throw new FerryError('cancelled.save-ended');
    return found;
  };
  const abort = async (id: number): Promise<void> => {
    const found = streams.get(id);
    streams.delete(id);
    await found?.abort();
  };

  return {
    api: {
      async 'save-file'({ file }) {
        const destination = await dialogs.fileDestination(file.name);
        if (destination) await writer.writeFile(file, destination);
        return destination !== undefined;
      },
      async 'save-folder'({ tree }) {
        const path = await dialogs.folderDestination(tree.name);
        if (path) await writer.writeTree(tree, path);
        return path !== undefined;
      },
      async 'begin-save'({ name }) {
        const destination = await dialogs.fileDestination(name);
        if (!destination) return undefined;
        const id = nextId++;
        streams.set(id, await writer.openStream(destination));
        if (closed) await abort(id);
        return id;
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
