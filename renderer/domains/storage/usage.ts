import type { Bucket } from '../../../shared-kernel/files/attachment-path';
import type { FolderRecord, InventoryEntry, Tally } from '../../../shared-kernel/ipc/inventory-contract';
import { partsOf } from '../../../shared-kernel/store/listed-paths';
import { groupBy } from '../runtime/group-by';

export interface ConversationUsage {
  conversationId: string;
  bytes: number;
  byKind: Record<Bucket, number>;
}

/** What the store holds, so originals that are served in place are no part of it. */
export interface Usage {
  /** Files that share their bytes count once here, but in each conversation that has one. */
  bytes: number;
  /** The largest first. */
  conversations: ConversationUsage[];
  unclaimedFiles: number;
}

export function emptyTally(): Tally {
  return { bytes: 0, byKind: { image: 0, video: 0, audio: 0, files: 0 }, charged: 0, unclaimedFiles: 0 };
}

/** Files that share their bytes, which are freed only when the last of them goes. */
export function familiesOf<File extends { path: string; family?: string }>(files: readonly File[]): File[][] {
  return [...groupBy(files, ({ family, path }) => family ?? path).values()];
}

export function bytesOf(family: readonly { size: number }[]): number {
  return family.reduce((most, { size }) => Math.max(most, size), 0);
}

/** Adds entries to the tallies of their folders, or takes them away. They must be whole families. */
export function addToTallies(
  entries: readonly InventoryEntry[],
  sign: 1 | -1,
  tallyOf: (folder: string) => Tally,
): void {
  for (const family of familiesOf(entries)) {
    const members = family.map((entry) => ({ ...entry, ...partsOf(entry.path) }));
    tallyOf(members.reduce((a, b) => (a.path < b.path ? a : b)).folder).charged += sign * bytesOf(members);
    for (const [folder, own] of groupBy(members, (member) => member.folder)) {
      const tally = tallyOf(folder);
      tally.bytes += sign * bytesOf(own);
      tally.unclaimedFiles += sign * own.filter(({ unclaimed }) => unclaimed).length;
      for (const [kind, ofKind] of groupBy(own, ({ bucket }) => bucket)) tally.byKind[kind] += sign * bytesOf(ofKind);
    }
  }
}

export function usageOf(folders: readonly FolderRecord[]): Usage {
  const sum = (key: 'charged' | 'unclaimedFiles'): number => folders.reduce((all, { tally }) => all + tally[key], 0);
  const conversations = folders
    .map(({ conversationId, tally: { bytes, byKind } }) => ({ conversationId, bytes, byKind }))
    .filter(({ bytes }) => bytes > 0)
    .sort((a, b) => b.bytes - a.bytes);
  return { bytes: sum('charged'), conversations, unclaimedFiles: sum('unclaimedFiles') };
}
