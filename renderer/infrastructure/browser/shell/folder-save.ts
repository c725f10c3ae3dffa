import { FerryError, problemOf } from '../../../../shared-kernel/errors/ferry-error';
import { streamFile } from '../../../../shared-kernel/files/file-response';
import type { FileStoreApi } from '../../../../shared-kernel/ipc/file-store-contract';
import { numberedName, safeFileName } from '../../../../shared-kernel/files/safe-file-name';
import { planTree } from '../../../../shared-kernel/files/tree-plan';
import type { FileTree } from '../../../domains/export/file-tree';
import { writeCounted, type SaveControl } from '../../../shell/saves';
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
export async function saveFolder(
  tree: FileTree,
  read: FileStoreApi['read-file-chunk'],
  control: SaveControl,
): Promise<boolean> {
  const parent = await pickDirectory('readwrite');
  if (!parent) return false;
  const rootName = await unusedName(parent, safeFileName(tree.name));
  const { folders, files, links } = planTree(tree);
  // A page can make no link, and can set neither a time nor a mode.
  const copies = links.flatMap(({ copy, path }) => (copy ? { file: copy, path } : []));
  let done = 0;
  try {
    const root = await makeFolders(parent, [rootName]);
    for (const path of folders) await makeFolders(root, path);
    for (const { file, path } of [...files, ...copies]) {
      const folder = await makeFolders(root, path.slice(0, -1));
      const sink = await (await folder.getFileHandle(path.at(-1) ?? '', { create: true })).createWritable();
      const report = (bytes: number): void => control.report(done + bytes);
      await writeCounted({ ...control, report }, sink, (counted) => streamFile(read, file).pipeTo(counted));
      done += file.size;
    }
    return true;
  } catch (error) {
    await parent.removeEntry(rootName, { recursive: true }).catch(() => undefined);
    if (error instanceof FerryError) throw error;
    // Chromium refuses to write some kinds of file, such as shortcuts, into a folder.
    throw new FerryError('save-failed.folder', { cause: problemOf(error) });
  }
}
