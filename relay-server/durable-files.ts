import { open, rename, rm, writeFile } from 'node:fs/promises';

export const UNFINISHED = '.tmp';

/** The file is whole or absent, whenever the process or the power stops. `syncFolder` then makes its name last. */
export async function writeDurably(path: string, bytes: Uint8Array | string): Promise<void> {
  try {
    await writeFile(path + UNFINISHED, bytes, { flush: true, mode: 0o600 });
    await rename(path + UNFINISHED, path);
  } catch (error) {
    await rm(path + UNFINISHED, { force: true });
    throw error;
  }
}

export async function syncFolder(path: string): Promise<void> {
  // Windows can't open a folder, and its renames need no help.
  if (process.platform === 'win32') return;
  const folder = await open(path);
  await folder.sync().finally(() => folder.close());
}

export function hasCode(error: unknown, ...codes: string[]): boolean {
  return error instanceof Error && 'code' in error && codes.includes(String(error.code));
}
