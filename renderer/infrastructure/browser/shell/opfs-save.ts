import { storedFileOf } from '../../../../shared-kernel/files/attachment-path';
import { safeFileName } from '../../../../shared-kernel/files/safe-file-name';
import type { FileStore } from '../../../domains/attachment/ports';
import type { NamedFile } from '../../../domains/export/file-tree';
import type { SaveControl } from '../../../shell/saves';
import { OPAQUE_TYPE, saveBlob } from '../streaming/blob-outlet';

async function opfsFile(relativePath: string): Promise<File | undefined> {
  const folders = relativePath.split('/');
  const name = folders.pop() ?? '';
  try {
    let folder = await navigator.storage.getDirectory();
    for (const next of folders) folder = await folder.getDirectoryHandle(next);
    return await (await folder.getFileHandle(name)).getFile();
  } catch {
    // The store is in memory, or the file is not whole.
    return undefined;
  }
}

/**
 * Checks a whole file, and hands it to the browser's downloads as it lies in OPFS, so that no byte crosses the page.
 * Gives false if it must be streamed instead, which also finds out what is wrong with it.
 */
export async function saveFromOpfs(
  store: FileStore,
  file: NamedFile,
  { signal, report }: SaveControl,
): Promise<boolean> {
  const stored = await opfsFile(file.relativePath);
  if (stored?.size !== file.size) return false;
  report(0);
  const checking = store.events$.subscribe((event) => {
    if (event.type === 'import-progress' && event.relativePath === file.relativePath) report(event.bytes);
  });
  const isIntact = await new Promise<boolean>((resolve, reject) => {
    signal.addEventListener('abort', () => resolve(false));
    store.api['verify-file']({ file: storedFileOf(file) }).then(resolve, reject);
  }).finally(() => checking.unsubscribe());
  signal.throwIfAborted();
  // With no type of its own, the browser adds no extension to its name.
  if (isIntact) saveBlob(stored.slice(0, stored.size, OPAQUE_TYPE), safeFileName(file.name));
  return isIntact;
}
