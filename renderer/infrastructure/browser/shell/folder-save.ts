import { FerryError, problemOf } from '../../../../shared-kernel/errors/ferry-error';
import { streamFile } from '../../../../shared-kernel/files/file-response';
import type { FileStoreApi } from '../../../../shared-kernel/ipc/file-store-contract';
import { numberedName, safeFileName, TreeNamer } from '../../../../shared-kernel/files/safe-file-name';
import type { FileTree } from '../../../domains/export/file-tree';
import { pickDirectory } from './directory-picker';

async function unusedName(parent: FileSystemDirectoryHandle, wanted: string): Promise<string> {
  const taken = new Set<string>();
  for await (const name of parent.keys()) taken.add(name.normalize('NFC').toUpperCase());
  let number = 1;
  while (taken.has(numberedName(wanted, number).toUpperCase())) number++;
  return numberedName(wanted, number);
}

async function makeFolders(root: FileSystemDirectoryHandle, path: string[]): Promise<FileSystemDirectoryHandle> {
  let folder = root;
  for (const name of path) folder = await folder.getDirectoryHandle(name, { create: true });
  return folder;
}

/** Writes the tree as a new folder inside the one that the person picks. If that fails, nothing is left. */
export async function saveFolder(tree: FileTree, read: FileStoreApi['read-file-chunk']): Promise<boolean> {
  const parent = await pickDirectory('readwrite');
  if (!parent) return false;
  const rootName = await unusedName(parent, safeFileName(tree.name));
  const namer = new TreeNamer();
  try {
    const root = await makeFolders(parent, [rootName]);
    for (const path of tree.emptyFolders) await makeFolders(root, namer.folder(path));
    for (const file of tree.files) {
      const path = namer.file(file.folder, file.name);
      const name = path.pop() ?? '';
      const target = await (await makeFolders(root, path)).getFileHandle(name, { create: true });
      await streamFile(read, file).pipeTo(await target.createWritable());
    }
    return true;
  } catch (error) {
    await parent.removeEntry(rootName, { recursive: true }).catch(() => undefined);
    if (error instanceof FerryError) throw error;
    // Chromium refuses to write some kinds of file, such as shortcuts, into a folder.
    throw new FerryError('save-failed.folder', { cause: problemOf(error) });
  }
}
