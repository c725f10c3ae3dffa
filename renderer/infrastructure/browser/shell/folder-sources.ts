import type { FolderNode, TreeNode } from './folder-walk';

/** A dropped folder. */
export function entryFolder(folder: FileSystemDirectoryEntry): FolderNode {
  const node = (entry: FileSystemEntry): TreeNode =>
    entry.isDirectory
      ? entryFolder(entry as FileSystemDirectoryEntry)
      : {
          name: entry.name,
          file: () => new Promise((resolve, reject) => (entry as FileSystemFileEntry).file(resolve, reject)),
        };
  return {
    name: folder.name,
    async children() {
      const reader = folder.createReader();
      const nodes: TreeNode[] = [];
      for (;;) {
        // Each call gives only the next hundred or so.
        const batch = await new Promise<FileSystemEntry[]>((resolve, reject) => reader.readEntries(resolve, reject));
        if (batch.length === 0) return nodes;
        nodes.push(...batch.map(node));
      }
    },
  };
}

/** A folder from `showDirectoryPicker`. */
export function handleFolder(folder: FileSystemDirectoryHandle): FolderNode {
  return {
    name: folder.name,
    async children() {
      const nodes: TreeNode[] = [];
      for await (const child of folder.values()) {
        nodes.push(
          child.kind === 'directory' ? handleFolder(child) : { name: child.name, file: () => child.getFile() },
        );
      }
      return nodes;
    },
  };
}

/** The flat list of a `webkitdirectory` input, which says nothing of empty folders. */
export function listedFolder(files: readonly File[], depth = 0): FolderNode {
  const segment = (file: File | undefined, index: number): string | undefined =>
    file?.webkitRelativePath.split('/')[index];
  return {
    name: segment(files[0], depth) ?? '',
    async children() {
      const nodes: TreeNode[] = [];
      const subfolders = new Map<string | undefined, File[]>();
      for (const file of files) {
        const name = segment(file, depth + 1);
        if (segment(file, depth + 2) === undefined) nodes.push({ name: file.name, file: () => Promise.resolve(file) });
        else if (!subfolders.get(name)?.push(file)) subfolders.set(name, [file]);
      }
      return [...nodes, ...[...subfolders.values()].map((inside) => listedFolder(inside, depth + 1))];
    },
  };
}
