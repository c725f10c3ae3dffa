import type { OutgoingFile, PickedFolder } from '../domains/ferry';

export interface DraftFiles {
  /** As they were picked, before any location was removed. */
  files: readonly OutgoingFile[];
  folders: readonly PickedFolder[];
  /** The person has asked for locations to be removed. */
  withoutLocations: boolean;
}

/** The names of what did not come back as it was attached. */
export interface DraftLosses {
  /** It is no longer where it was. */
  gone: string[];
  /** It had no path to go back to, and its bytes could not be kept. */
  notKept: string[];
  /** It is attached as it is now. */
  changed: string[];
}

/** Where the attachments of unsent messages wait for the next start. Calls take effect in the order made. */
export interface DraftShelf {
  ids(): Promise<string[]>;
  /** A draft with nothing in it is removed. Without `withContents`, no byte or picture of any file is written down. */
  keep(id: string, draft: DraftFiles, options: { withContents: boolean }): Promise<void>;
  restore(id: string): Promise<(DraftFiles & DraftLosses) | undefined>;
  /** Removes the bytes and pictures that any draft has. */
  forgetContents(): Promise<void>;
}
