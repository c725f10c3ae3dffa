import type { StoredFile } from '../../../../shared-kernel/files/attachment-path';
import type { SaveHead } from './page-contract';
import type { WriteBytes } from './pending-saves';

/** How stored bytes leave the page: to its own players and images, and to the person's downloads. */
export interface FileOutlet {
  fileUrl(file: StoredFile): Promise<string>;
  /** False if the person cancelled the download. */
  save(head: SaveHead, write: WriteBytes): Promise<boolean>;
}
