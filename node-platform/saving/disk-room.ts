import { statfs } from 'node:fs/promises';

/** The free bytes on the disk that holds `folder`. Some network disks report no size at all, and seem endless. */
export async function roomIn(folder: string): Promise<number> {
  const disk = await statfs(folder).catch(() => undefined);
  return disk?.blocks ? disk.bavail * disk.bsize : Infinity;
}
