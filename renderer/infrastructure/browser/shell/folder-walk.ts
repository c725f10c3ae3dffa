import { FerryError, problem } from '../../../../shared-kernel/errors/ferry-error';
import type { Problem } from '../../../../shared-kernel/errors/problem';
import { MAX_FILES_PER_MESSAGE, MAX_FOLDER_DEPTH } from '../../../../shared-kernel/limits';
import type { PickedFile, PickedFolder } from '../../../domains/attachment/picked';

/** Browsers have three ways to describe a folder. Each is turned into this. */
export type TreeNode = FolderNode | { name: string; file(): Promise<File> };
export interface FolderNode {
  name: string;
  children(): Promise<TreeNode[]>;
}

export function pickedFile(file: File, folder: string[] = []): PickedFile {
  return { name: file.name, size: file.size, folder, modifiedAt: file.lastModified, blob: file };
}

export function refuseTooMany(count: number, what: 'files' | 'empty folders'): void {
  if (count <= MAX_FILES_PER_MESSAGE) return;
  const limit = { limit: MAX_FILES_PER_MESSAGE };
  throw what === 'files'
    ? new FerryError('too-many-files.browser', limit)
    : new FerryError('too-many-files.browser-folders', limit);
}

/** A browser hands over a File that it has no right to read, and fails only at the first byte. */
async function readable(file: File): Promise<File> {
  await file.slice(0, 1).arrayBuffer();
  return file;
}

/** Lists a folder in name order. What can't be read, or lies too deep, is left out and listed in `skipped`. */
export async function walkFolder(root: FolderNode): Promise<PickedFolder> {
  const picked: PickedFolder = { name: root.name, files: [], emptyFolders: [], skipped: [] };
  const skip = (path: string[], reason: Problem): undefined => {
    picked.skipped.push({ path: path.join('/') || root.name, reason });
  };
  const unreadable = (path: string[]) => (): undefined => skip(path, problem('skipped.unreadable'));

  async function visit(folder: FolderNode, path: string[]): Promise<void> {
    if (path.length > MAX_FOLDER_DEPTH) return skip(path, problem('skipped.too-deep', { limit: MAX_FOLDER_DEPTH }));
    const children = await folder.children().catch(unreadable(path));
    if (children?.length === 0 && path.length > 0) refuseTooMany(picked.emptyFolders.push(path), 'empty folders');
    const sorted = children?.toSorted((a, b) => (a.name < b.name ? -1 : 1)) ?? [];
    const leaves = sorted.filter((child) => 'file' in child);
    refuseTooMany(picked.files.length + leaves.length, 'files');
    const files = await Promise.all(
      leaves.map((leaf) =>
        leaf
          .file()
          .then(readable)
          .catch(unreadable([...path, leaf.name])),
      ),
    );
    for (const file of files) if (file) picked.files.push(pickedFile(file, path));
    for (const child of sorted) if ('children' in child) await visit(child, [...path, child.name]);
  }

  await visit(root, []);
  return picked;
}
