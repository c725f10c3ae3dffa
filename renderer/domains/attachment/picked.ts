import type { FolderLink } from '../../../shared-kernel/chat/chat-events';
import type { Problem } from '../../../shared-kernel/errors/problem';
import type { FileTraits } from '../../../shared-kernel/files/file-traits';
import type { Grant } from '../../../shared-kernel/ipc/file-store-contract';

export interface PickedFile extends FileTraits {
  name: string;
  size: number;
  /** Where it is inside a picked folder. */
  folder: string[];
  /** Its bytes, where the page can read them. One of `blob` and `grant` is always there. */
  blob?: Blob;
  /** Lets Electron's side read it from disk. Drop it when `blob` is replaced by an altered copy. */
  grant?: Grant;
}

export interface PickedFolder {
  name: string;
  files: PickedFile[];
  emptyFolders: string[][];
  /** The symbolic links that stay inside it. */
  links?: FolderLink[];
  skipped: { path: string; reason: Problem }[];
}
