import type { Observable } from 'rxjs';
import type { StoredFile } from '../../shared-kernel/files/attachment-path';
import type { OpenedLink } from '../../shared-kernel/addresses/opened-link';
import type { Grant } from '../../shared-kernel/ipc/file-store-contract';
import type { AppStatus, FileTree, Live, Log, NamedFile, PickedFile, PickedFolder } from '../domains/ferry';
import type { DraftShelf } from './draft-shelf';
import type { SaveView } from './saves';

export interface Picked {
  files: PickedFile[];
  folders: PickedFolder[];
}

export type ShellCommand =
  'new-room' | 'join-room' | 'search' | 'settings' | 'transfers' | 'attach' | 'next' | 'previous';

export type ShellEvent =
  OpenedLink | { type: 'command'; command: ShellCommand } | { type: 'show-conversation'; conversationId: string };

/**
 * What surrounds the page: Electron or a browser. The interface calls it and infrastructure implements it; the domains
 * know nothing of it. Failures reject with a FerryError. Each `save` gives false if the person backed out.
 */
export interface Shell {
  readonly kind: 'desktop' | 'browser';
  readonly version: string;
  /** Lasting limits that the person should know of, such as a browser that can keep files only in memory. */
  readonly notices: readonly string[];
  /** What happened before the first subscription, such as the invite that opened the app, is delivered then. */
  readonly events$: Observable<ShellEvent>;

  /** For files from an input or a paste. */
  takeFiles(files: readonly File[]): Promise<PickedFile[]>;
  /** Must be called during the drop event, while its data can still be read. */
  takeDrop(data: DataTransfer): Promise<Picked>;
  pickFolder(): Promise<PickedFolder | undefined>;
  readonly drafts: DraftShelf;
  /** Reads a picked file at its present size. For `one` version, reading fails once the file has been written to. */
  openPicked?: (
    file: { name: string; grant: Grant },
    version: 'any' | 'one',
  ) => Promise<NonNullable<PickedFile['altered']>>;

  /** For `src`. It answers ranges, and waits for those that are still downloading. */
  fileUrl(file: StoredFile): Promise<string>;
  readonly saves$: Live<readonly SaveView[]>;
  saveFile(file: NamedFile): Promise<boolean>;
  /**
   * Saves bytes that the page makes, such as a ZIP. `write` closes the stream; if it fails, nothing is left.
   * `about` is roughly how many there will be.
   */
  saveStream(
    name: string,
    write: (sink: WritableStream<Uint8Array>) => Promise<void>,
    about?: number,
  ): Promise<boolean>;
  /** Absent where the platform can't do it. */
  saveFolder?: (tree: FileTree) => Promise<boolean>;
  saveZip?: (tree: FileTree) => Promise<boolean>;
  /** Asks first if the file is a program. */
  openFile?: (file: NamedFile) => Promise<void>;
  showInFolder?: (file: NamedFile) => Promise<void>;
  /** Shows the folder that this file was downloaded with. */
  showDownloadedFolder?: (file: StoredFile) => Promise<void>;
  /** `get` gives undefined if none has been chosen, and `choose` if the person backs out. */
  downloadFolder?: Record<'get' | 'choose', () => Promise<string | undefined>>;
  pickDownloadPlace?: () => Promise<Grant | undefined>;
  profileFolder?: () => Promise<string>;

  openLink(url: string): void;
  copyText(text: string): Promise<void>;
  /** Asks for the permission where one is needed; call it from a click. */
  enableNotifications(): Promise<boolean>;
  notify(notification: { conversationId: string; title: string; body: string }): void;
  setStatus(status: AppStatus): void;
  log: Log;
  /** Versions, the platform and the recent log. */
  diagnostics(): Promise<string>;
}
