import type { StoredFile } from '../../../shared-kernel/files/attachment-path';
import { errorKind, FerryError } from '../../../shared-kernel/errors/ferry-error';
import { displayFileName, safeFileName, TreeNamer } from '../../../shared-kernel/files/safe-file-name';
import type { FileTree, Shell } from '../shell/shell';
import { writeZip, type ZipEntry } from './write-zip';

export interface ZipSaver {
  files: { read(file: StoredFile): ReadableStream<Uint8Array> };
  shell: Pick<Shell, 'saveStream'>;
}

function* entriesOf(ferry: ZipSaver, tree: FileTree): Generator<ZipEntry> {
  const namer = new TreeNamer();
  for (const file of tree.files) {
    const path = namer.file([tree.name, ...file.folder], file.name);
    yield { path, content: { readable: ferry.files.read(file), size: file.size } };
  }
  const folders = tree.emptyFolders.map((folder) => namer.folder([tree.name, ...folder]));
  // The namer gives the same array for the same folder, so one that a sender lists twice is written once.
  for (const path of new Set(folders)) yield { path };
}

/** Saves a set of downloaded files as one ZIP that unpacks to one folder. Gives false if the person backs out. */
export async function saveZip(ferry: ZipSaver, tree: FileTree): Promise<boolean> {
  try {
    return await ferry.shell.saveStream(safeFileName(`${tree.name}.zip`), (sink) =>
      writeZip(sink, entriesOf(ferry, tree)),
    );
  } catch (error) {
    if (errorKind(error) !== 'lost') throw error;
    const name = displayFileName(tree.name);
    throw new FerryError('lost', `A file of “${name}” is missing or has changed. Download it again, then save.`);
  }
}
