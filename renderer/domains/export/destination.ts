import type { FileTree } from './file-tree';

/** Where an export is saved. Each gives false if the person backs out. */
export interface Destination {
  /** `write` closes the stream; if it fails, nothing is left. `about` is roughly how many bytes there will be. */
  saveStream(
    name: string,
    write: (sink: WritableStream<Uint8Array>) => Promise<void>,
    about?: number,
  ): Promise<boolean>;
  /** Where the store can write a ZIP itself, so that the bytes need not cross the page. */
  saveZip?: (tree: FileTree) => Promise<boolean>;
}
