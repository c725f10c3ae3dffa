import { errorKind, FerryError } from '../../../shared-kernel/errors/ferry-error';
import { safeFileName, TreeNamer } from '../../../shared-kernel/files/safe-file-name';
import type { Destination } from './destination';
import { writeZip, type ZipEntry } from './write-zip';

export interface ZipFile {
  name: string;
  folder: string[];
  size: number;
}

export interface ZipTree<File extends ZipFile> {
  name: string;
  files: File[];
  emptyFolders: string[][];
}

export interface Reader<File> {
  read(file: File): ReadableStream<Uint8Array>;
}

function* entriesOf<File extends ZipFile>(files: Reader<NoInfer<File>>, tree: ZipTree<File>): Generator<ZipEntry> {
  const namer = new TreeNamer();
  for (const file of tree.files) {
    const path = namer.file([tree.name, ...file.folder], file.name);
    yield { path, content: { readable: files.read(file), size: file.size } };
  }
  const folders = tree.emptyFolders.map((folder) => namer.folder([tree.name, ...folder]));
  // The namer gives the same array for the same folder, so one that a sender lists twice is written once.
  for (const path of new Set(folders)) yield { path };
}

export async function saveZip<File extends ZipFile>(
  files: Reader<NoInfer<File>>,
  tree: ZipTree<File>,
  destination: Destination,
): Promise<boolean> {
  try {
    return await destination.saveStream(safeFileName(`${tree.name}.zip`), (sink) =>
      writeZip(sink, entriesOf(files, tree)),
    );
  } catch (error) {
    if (errorKind(error) !== 'lost') throw error;
    throw new FerryError('lost.in-zip', { name: tree.name });
  }
}
