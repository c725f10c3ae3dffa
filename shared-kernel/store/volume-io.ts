import { errorKind } from '../errors/ferry-error';
import type { Volume, VolumeFile } from './volume';

export async function closing<T>(file: VolumeFile, use: (file: VolumeFile) => Promise<T>): Promise<T> {
  try {
    return await use(file);
  } finally {
    await file.close();
  }
}

export function unlessDamaged(error: unknown): undefined {
  if (errorKind(error) !== 'damaged') throw error;
  return undefined;
}

/** Up to `length` bytes of a file; none if it is missing or damaged. */
export async function readFrom(volume: Volume, path: string, offset: number, length: number): Promise<Uint8Array> {
  const file = await volume.openToRead(path);
  const bytes = new Uint8Array(length);
  const count = file && (await closing(file, () => file.read(bytes, offset).catch(unlessDamaged)));
  return bytes.subarray(0, count ?? 0);
}

export async function writeDurably(volume: Volume, path: string, bytes: Uint8Array, offset = 0): Promise<void> {
  await closing(await volume.openToWrite(path), async (file) => {
    await file.write(bytes, offset);
    await file.flush();
  });
}
