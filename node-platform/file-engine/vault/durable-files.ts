import { open, rename, writeFile } from 'node:fs/promises';
import { dirname } from 'node:path';
import { sparePath } from '../../../shared-kernel/store/store-paths';
import { explained } from '../disk-volume';

/** Makes the names in a folder survive a power cut. Windows can't do this, and does not need to. */
export async function flushFolder(path: string): Promise<void> {
  const folder = await open(path, 'r').catch(() => undefined);
  await folder?.sync().catch(() => undefined);
  await folder?.close();
}

/** After a crash at any point, the file has either all its old text or all the new. */
export async function replaceFile(path: string, text: string): Promise<void> {
  await writeFile(sparePath(path), text, { mode: 0o600, flush: true }).catch(explained);
  await rename(sparePath(path), path);
  await flushFolder(dirname(path));
}
