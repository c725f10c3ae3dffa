/** Cuts work into calls that are each too small to hold up the page or the database. */
export function* slicesOf<T>(items: readonly T[], size: number): Generator<T[]> {
  for (let at = 0; at < items.length; at += size) yield items.slice(at, at + size);
}

/** Files that the store is asked to delete in one go. */
export const DELETED_AT_ONCE = 500;
