import { traitsOf } from '../../../shared-kernel/files/file-traits';
import type { Regranted } from '../../../shared-kernel/ipc/drafts-contract';
import type { Grant } from '../../../shared-kernel/ipc/file-store-contract';
import type { OutgoingFile, PickedFolder } from '../../domains/ferry';
import type { DraftFiles, DraftLosses } from '../../shell/draft-shelf';
import type { DraftList, KeptFile, KeptFolder } from './draft-list';

/** A page and Node round a file's time differently. */
const TIME_SLACK_MS = 1;

export interface Leftovers {
  blobs: readonly Blob[];
  renewed: readonly Regranted[];
  readFolder(grant: Grant): Promise<PickedFolder | undefined>;
}

/** Attaches again all that can be, and names the rest. */
export async function restoreDraft(list: DraftList, left: Leftovers): Promise<DraftFiles & DraftLosses> {
  const losses: DraftLosses = { gone: [], notKept: [], changed: [] };
  const onDisk = new Map(left.renewed.map((found) => [found.grant.path, found]));

  async function fromBytes({
    name,
    size,
    folder,
    blob: index = -1,
    ...kept
  }: KeptFile): Promise<OutgoingFile | undefined> {
    const stored = left.blobs[index];
    // A copy, since the stored blob is deleted when the message is sent, which is before it has been read.
    const bytes = await stored?.arrayBuffer().catch(() => undefined);
    if (bytes?.byteLength !== size) return undefined;
    return { name, size, folder, ...traitsOf(kept), blob: new Blob([bytes], { type: stored?.type }) };
  }

  function fromDisk({ name, folder, path = '', ...kept }: KeptFile): OutgoingFile | undefined {
    const found = onDisk.get(path);
    if (!found || found.isFolder) return undefined;
    const isSame =
      found.size === kept.size && Math.abs((found.modifiedAt ?? 0) - (kept.modifiedAt ?? 0)) <= TIME_SLACK_MS;
    if (!isSame) losses.changed.push(name);
    // An old thumbnail could show what has since been painted out.
    return {
      name,
      folder,
      size: found.size,
      grant: found.grant,
      ...traitsOf(found),
      preview: isSame ? kept.preview : undefined,
    };
  }

  async function folderOf({ name, path, contents }: KeptFolder): Promise<PickedFolder | undefined> {
    const found = path === undefined ? undefined : onDisk.get(path);
    if (found) return left.readFolder(found.grant).catch(() => undefined);
    if (!contents) return undefined;
    const files = await Promise.all(contents.files.map(fromBytes));
    return files.every((file) => file !== undefined) ? { ...contents, name, files, skipped: [] } : undefined;
  }

  async function each<Kept extends KeptFile | KeptFolder, Item>(
    all: readonly Kept[],
    restore: (kept: Kept) => Promise<Item | undefined>,
  ): Promise<Item[]> {
    const items = [];
    for (const kept of all) {
      const item = await restore(kept);
      if (item) items.push(item);
      else losses[kept.path === undefined ? 'notKept' : 'gone'].push(kept.name);
    }
    return items;
  }

  const files = await each(list.files, async (file) => (file.path === undefined ? fromBytes(file) : fromDisk(file)));
  return { files, folders: await each(list.folders, folderOf), withoutLocations: list.withoutLocations, ...losses };
}
