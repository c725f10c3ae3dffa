import type { FolderLink } from '../../../shared-kernel/chat/chat-events';
import type { Problem } from '../../../shared-kernel/errors/problem';
import type { FileTraits } from '../../../shared-kernel/files/file-traits';
import type { Grant } from '../../../shared-kernel/ipc/file-store-contract';

/** The part of a `Blob` that is needed to read a file piece by piece. */
export interface PickedBytes {
  readonly size: number;
  slice(start: number, end: number): { arrayBuffer(): Promise<ArrayBuffer> };
}

export interface PickedFile extends FileTraits {
  name: string;
  size: number;
  /** Where it is inside a picked folder. */
  folder: string[];
  /** Its bytes, where the page can read them. One of `blob`, `grant` and `altered` is always there. */
  blob?: Blob;
  /** Lets Electron's side read it from disk. */
  grant?: Grant;
  /** What is sent in place of its own bytes. It then has no `blob` or `grant`. */
  altered?: PickedBytes;
}

export interface PickedFolder {
  name: string;
  /** Lets Electron's side list it again. */
  grant?: Grant;
  files: PickedFile[];
  emptyFolders: string[][];
  /** The symbolic links that stay inside it. */
  links?: FolderLink[];
  skipped: { path: string; reason: Problem }[];
}
