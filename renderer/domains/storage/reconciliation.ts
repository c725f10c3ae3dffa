import { attachmentPathSchema, NO_CONVERSATION } from '../../../shared-kernel/files/attachment-path';
import type { Attachment } from '../../../shared-kernel/records';
import { notePath } from '../../../shared-kernel/store/store-paths';
import type { ListedFile } from '../../../shared-kernel/store/volume';
import { familiesOf } from './usage';

export interface Reconciliation {
  /** Attachment paths of which something is kept that no row accounts for. */
  orphans: string[];
  /** Complete by their rows, with nothing in the store. */
  missing: Attachment[];
  /** Files that still hold what a revision added to them, though that has been deleted or cancelled. */
  overgrown: { relativePath: string; size: number; members: number }[];
}

/** The attachment that a stored file or note belongs to. A person's `-edited-N` file, or any stranger, has none. */
function ownerOf(path: string): string | undefined {
  const name = path.replace(/~+$/, '');
  const candidates = name.startsWith('pieces/')
    ? [name.slice('pieces/'.length).replace(/\.[a-z]+$/, '')]
    : [name, name.replace(/\.part$/, '')];
  return candidates.find((candidate) => attachmentPathSchema.safeParse(candidate).success);
}

/** Without its extension, which may itself be `.part`. */
function stemOf(relativePath: string): string {
  return relativePath.replace(/\.\w+$/, '');
}

/**
 * What a crash can leave between the rows and the files. `rows` must be read after `files` were listed.
 * The folder of a conversation that the database does not know is left alone: a crash never causes that, since files
 * are removed before rows, but a database that was moved away does, and the files are then all that the person has.
 */
export function reconcile(
  { files, recent }: { files: readonly ListedFile[]; recent: readonly string[] },
  rows: readonly Attachment[],
  conversationIds: readonly string[],
): Reconciliation {
  const known = new Set([
    ...conversationIds,
    ...rows.map(({ conversationId }) => conversationId).filter((id) => id === NO_CONVERSATION),
  ]);
  const isKept = ({ state, evicted }: Attachment): boolean => state !== 'offered' || !evicted;
  const accounted = new Set([...recent, ...rows.filter(isKept).map(({ relativePath }) => relativePath)].map(stemOf));
  const owners = new Set(files.flatMap(({ path }) => ownerOf(path) ?? []));
  const paths = new Set(files.map(({ path }) => path));
  const sizes = new Map(rows.map(({ relativePath, size }) => [relativePath, size]));
  const overgrown = familiesOf(files.filter(({ family }) => family)).flatMap(({ bytes, files: members }) => {
    // A member with no row is a revision that is still arriving.
    const size = members.reduce((most, { path }) => Math.max(most, sizes.get(path) ?? Infinity), 0);
    return size < bytes ? members.map(({ path }) => ({ relativePath: path, size, members: members.length })) : [];
  });
  return {
    overgrown,
    orphans: [...owners].filter((owner) => known.has(owner.split('/')[1] ?? '') && !accounted.has(stemOf(owner))),
    missing: rows.filter(
      ({ state, relativePath }) =>
        state === 'complete' && !paths.has(relativePath) && !paths.has(notePath(relativePath, 'origin')),
    ),
  };
}
