import { isDomError } from '../storage-errors';

/** The DOM library declares neither of these: the first exists only in workers, and `move` is not yet standard. */
export interface SyncAccessHandle {
  read(into: Uint8Array, options: { at: number }): number;
  write(bytes: Uint8Array, options: { at: number }): number;
  truncate(size: number): void;
  getSize(): number;
  flush(): void;
  close(): void;
}
interface OpfsFileHandle extends FileSystemFileHandle {
  createSyncAccessHandle(): Promise<SyncAccessHandle>;
  move(folder: FileSystemDirectoryHandle, name: string): Promise<void>;
}

const LOCK_RETRY_MS = 100;
const LOCK_RETRIES = 100;

/** The worker of the page before a reload outlives it for a moment, and keeps its files locked until it ends. */
async function onceUnlocked<T>(action: () => Promise<T>): Promise<T> {
  for (let retries = 0; ; retries++) {
    try {
      return await action();
    } catch (error) {
      // Safari gives the second name to the same failure.
      const locked = isDomError(error, 'NoModificationAllowedError', 'InvalidStateError');
      if (!locked || retries === LOCK_RETRIES) throw error;
      await new Promise((resolve) => setTimeout(resolve, LOCK_RETRY_MS));
    }
  }
}

export async function unlessMissing<T>(action: Promise<T>): Promise<T | undefined> {
  try {
    return await action;
  } catch (error) {
    if (isDomError(error, 'NotFoundError')) return undefined;
    throw error;
  }
}

function split(path: string): [folder: string, name: string] {
  const slash = path.lastIndexOf('/');
  return [path.slice(0, Math.max(0, slash)), path.slice(slash + 1)];
}

/** The origin private file system, by path. What is not there is a NotFoundError. */
export class OpfsTree {
  private readonly folders = new Map<string, FileSystemDirectoryHandle>();

  private constructor(private readonly root: FileSystemDirectoryHandle) {}

  /** Undefined where OPFS is missing, can't rename, or is refused, as in private windows of Firefox and Safari. */
  static async open(): Promise<OpfsTree | undefined> {
    try {
      const usable = ['createSyncAccessHandle', 'move'].every((method) => method in FileSystemFileHandle.prototype);
      return usable ? new OpfsTree(await navigator.storage.getDirectory()) : undefined;
    } catch {
      return undefined;
    }
  }

  /** The handle locks the file against any other, and against `move` and `remove`, until it is closed. */
  async lock(path: string, create: boolean): Promise<SyncAccessHandle> {
    const file = await this.file(path, create);
    return onceUnlocked(() => file.createSyncAccessHandle());
  }

  async size(path: string): Promise<number> {
    return (await (await this.file(path, false)).getFile()).size;
  }

  async names(path: string): Promise<string[]> {
    const names: string[] = [];
    for await (const name of (await this.folder(path, false)).keys()) names.push(name);
    return names;
  }

  async move(from: string, to: string): Promise<void> {
    const file = await this.file(from, false);
    const [folderPath, name] = split(to);
    const folder = await this.folder(folderPath, false);
    // Browsers differ on whether a move replaces its target, and Safari has only the form with two arguments.
    await unlessMissing(onceUnlocked(() => folder.removeEntry(name)));
    await onceUnlocked(() => file.move(folder, name));
  }

  async remove(path: string): Promise<void> {
    const [folderPath, name] = split(path);
    const folder = await this.folder(folderPath, false);
    if (this.folders.has(path)) this.folders.clear();
    await onceUnlocked(() => folder.removeEntry(name, { recursive: true }));
  }

  private async file(path: string, create: boolean): Promise<OpfsFileHandle> {
    const [folderPath, name] = split(path);
    const folder = await this.folder(folderPath, create);
    return (await folder.getFileHandle(name, { create })) as OpfsFileHandle;
  }

  private async folder(path: string, create: boolean): Promise<FileSystemDirectoryHandle> {
    const known = path === '' ? this.root : this.folders.get(path);
    if (known) return known;
    const [parentPath, name] = split(path);
    const folder = await (await this.folder(parentPath, create)).getDirectoryHandle(name, { create });
    this.folders.set(path, folder);
    return folder;
  }
}
