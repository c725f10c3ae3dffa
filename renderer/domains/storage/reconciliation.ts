import type { DescribedFile } from '../../../shared-kernel/ipc/file-store-contract';
import type { InventoryEntry } from '../../../shared-kernel/ipc/inventory-contract';
import type { Attachment } from '../../../shared-kernel/records';
import { partsOf } from '../../../shared-kernel/store/listed-paths';
import { isEditedPath, partPath } from '../../../shared-kernel/store/store-paths';
import { bytesOf, familiesOf } from './usage';

/** What the store and the rows say of one path, and what the inventory said of it before. */
export interface Sighting {
  path: string;
  file?: DescribedFile;
  /** The row with the id that is in the path. */
  row?: Attachment;
  known?: InventoryEntry;
}

export function entryOf({ path, file, row }: Sighting): InventoryEntry | undefined {
  if (!file || file.inPlace) return undefined;
  const hasRow = !!row && (path === row.relativePath || path === partPath(row.relativePath));
  // A file that has just been taken in gets its row when its message is published.
  const unclaimed = isEditedPath(path) || !(hasRow || file.recent);
  return { path, conversationId: partsOf(path).conversationId, size: file.size, family: file.family, unclaimed };
}

export function hasChanged(sighting: Sighting): boolean {
  const [now, before] = [entryOf(sighting), sighting.known];
  return now?.size !== before?.size || now?.family !== before?.family || now?.unclaimed !== before?.unclaimed;
}

/** Whole in the store, though its row does not say so. A `lost` file has been judged already. */
export function isReturned({ path, file, row }: Sighting): boolean {
  return !!file && row?.relativePath === path && row.state !== 'complete' && row.state !== 'lost';
}

export function isMissing({ path, file, row }: Sighting): boolean {
  return !file && row?.relativePath === path && row.state === 'complete';
}

export function isLongerThanSent({ file, row }: Sighting): boolean {
  return !!file?.family && !!row && file.size > row.size;
}

/**
 * Files that still hold what a revision added to them, though that has been deleted or cancelled. Give whole families.
 * A member that is not complete by its row may need all of the bytes, so it keeps its family from being cut.
 */
export function overgrown(sightings: readonly Sighting[]): { relativePath: string; size: number; members: number }[] {
  const shared = sightings.flatMap(({ path, file, row }) =>
    file?.family
      ? { ...file, needs: row?.relativePath === path && row.state === 'complete' ? row.size : Infinity }
      : [],
  );
  return familiesOf(shared).flatMap((family) => {
    const size = family.reduce((most, { needs }) => Math.max(most, needs), 0);
    return size < bytesOf(family)
      ? family.map(({ path }) => ({ relativePath: path, size, members: family.length }))
      : [];
  });
}
