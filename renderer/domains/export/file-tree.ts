import { storedFileOf, type StoredFile } from '../../../shared-kernel/files/attachment-path';
import type { Attachment, Message } from '../../../shared-kernel/records';

export type NamedFile = StoredFile & { name: string };

export interface FileTree {
  name: string;
  files: (NamedFile & { folder: string[] })[];
  emptyFolders: string[][];
}

/** A message's files as the folder that was sent. Loose files get a folder called `Files`. */
export function treeOf(message: Pick<Message, 'set'>, files: readonly Attachment[]): FileTree {
  return {
    name: message.set?.name ?? 'Files',
    // The sender's order decides which of two files with one name is numbered, alike on every computer.
    files: files
      .toSorted((a, b) => a.position - b.position)
      .map((file) => ({ ...storedFileOf(file), name: file.name, folder: file.folder })),
    emptyFolders: message.set?.emptyFolders ?? [],
  };
}
