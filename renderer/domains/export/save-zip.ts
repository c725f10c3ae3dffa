import { errorKind, FerryError } from '../../../shared-kernel/errors/ferry-error';
import { safeFileName } from '../../../shared-kernel/files/safe-file-name';
import { treeEntries, writeZip, type ZipFile, type ZipTree } from '../../../shared-kernel/files/write-zip';
import type { Destination } from './destination';

export interface Reader<File> {
  read(file: File): ReadableStream<Uint8Array>;
}

export async function saveZip<File extends ZipFile>(
  files: Reader<NoInfer<File>>,
  tree: ZipTree<File>,
  destination: Destination,
): Promise<boolean> {
  const entries = treeEntries(tree, (file) => files.read(file));
  const size = tree.files.reduce((sum, file) => sum + file.size, 0);
  try {
    return await destination.saveStream(safeFileName(`${tree.name}.zip`), (sink) => writeZip(sink, entries), size);
  } catch (error) {
    if (errorKind(error) !== 'lost') throw error;
    throw new FerryError('lost.in-zip', { name: tree.name });
  }
}
