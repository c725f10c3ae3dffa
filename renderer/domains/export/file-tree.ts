import type { FolderLink } from '../../../shared-kernel/chat/chat-events';
import { storedFileOf, type StoredFile } from '../../../shared-kernel/files/attachment-path';
import { traitsOf, type FileTraits } from '../../../shared-kernel/files/file-traits';
import type { Attachment, Message } from '../../../shared-kernel/records';

export type NamedFile = StoredFile & FileTraits & { name: string };

export interface FileTree {
  name: string;
  files: (NamedFile & { folder: string[] })[];
  emptyFolders: string[][];
  links?: FolderLink[];
}

/** A message's files as the folder that was sent. Loose files get a folder called `Files`. */
export function treeOf(message: Pick<Message, 'set'>, files: readonly Attachment[]): FileTree {
  return {
    name: message.set?.name ?? 'Files',
    // The sender's order decides which of two files with one name is numbered, alike on every computer.
    files: files
      .toSorted((a, b) => a.position - b.position)
      .map((file) => ({ ...storedFileOf(file), ...traitsOf(file), name: file.name, folder: file.folder })),
    emptyFolders: message.set?.emptyFolders ?? [],
    links: message.set?.links,
  };
}
