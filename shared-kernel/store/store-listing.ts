import { attachmentPathSchema, bucketSchema, conversationFolderSchema } from '../files/attachment-path';
import type { DescribedFile, FilePage } from '../ipc/file-store-contract';
import { isListedPath } from './listed-paths';
import { ATTACHMENT_FOLDERS, notePath, notesFolder } from './store-paths';
import type { Volume } from './volume';

const ID_LENGTH = 32;

function isAttachmentPath(path: string): boolean {
  return attachmentPathSchema.safeParse(path).success;
}

/**
 * Sorts out one bucket by names alone. A leftover is an attachment of which there is no whole file, no original and no
 * download that could go on: only notes, a spare, or the start of a copy.
 */
export function sortOut(bucket: string, names: readonly string[], notes: readonly string[]): FilePage {
  const paths = new Set(names.map((name) => `${bucket}/${name}`).filter(isListedPath));
  const owners = new Map<string, string>();
  const worthKeeping = new Set<string>();
  const see = (owner: string, isWorthKeeping: boolean): void => {
    if (!isAttachmentPath(`${bucket}/${owner}`)) return;
    // By id, since `id.part` may be a whole file with that extension or the part file of one with none.
    const id = owner.slice(0, ID_LENGTH);
    owners.set(id, `${bucket}/${owner}`);
    if (isWorthKeeping) worthKeeping.add(id);
  };
  for (const name of names) {
    const owner = name.replace(/~+$/, '').replace(/(\.\w+)\.part$/, '$1');
    see(owner, owner === name);
  }
  for (const note of notes) {
    const [, owner = '', kind] = /^(.*)\.([a-z]+)~*$/.exec(note) ?? [];
    see(owner, kind === 'origin' || (kind === 'progress' && paths.has(`${bucket}/${owner}.part`)));
    if (kind === 'origin' && isAttachmentPath(`${bucket}/${owner}`)) paths.add(`${bucket}/${owner}`);
  }
  const leftovers = [...owners].flatMap(([id, path]) => (worthKeeping.has(id) ? [] : path));
  return { paths: [...new Set([...paths, ...leftovers])], leftovers };
}

/** Tells what a store holds, a page at a time. The store's API owns it. */
export class StoreListing {
  /** The folder that is being paged through, so that its names are read once. */
  private open: { folder: string; paths: string[]; leftovers: Set<string> } | undefined;

  constructor(
    private readonly volume: Volume,
    private readonly recent: ReadonlySet<string>,
    private readonly readAt: Readonly<Record<string, number>>,
  ) {}

  async folders(): Promise<string[]> {
    const folders = new Set<string>();
    for (const top of ATTACHMENT_FOLDERS) {
      for (const place of [top, notesFolder(top)])
        for (const name of await this.volume.names(place)) folders.add(`${top}/${name}`);
    }
    return [...folders].filter((folder) => conversationFolderSchema.safeParse(folder).success);
  }

  async page(folder: string, after: string, limit: number): Promise<FilePage> {
    const open = after && this.open?.folder === folder ? this.open : await this.read(folder);
    const start = open.paths.findIndex((path) => path > after);
    const paths = start < 0 ? [] : open.paths.slice(start, start + limit);
    this.open = paths.length === limit ? open : undefined;
    return { paths, leftovers: paths.filter((path) => open.leftovers.has(path) && !this.recent.has(path)) };
  }

  async describe(paths: readonly string[]): Promise<DescribedFile[]> {
    const files: DescribedFile[] = [];
    // One at a time, which leaves the I/O threads to the transfers.
    for (const path of paths) {
      const file = await this.volume.describe(path);
      const recent = this.recent.has(path) || this.recent.has(path.replace(/\.part$/, ''));
      if (file) files.push({ ...file, recent, readAt: this.readAt[path] });
      else if (isAttachmentPath(path) && (await this.volume.size(notePath(path, 'origin'))) !== undefined)
        files.push({ path, size: 0, recent, inPlace: true });
    }
    return files;
  }

  private async read(folder: string): Promise<NonNullable<StoreListing['open']>> {
    const buckets: FilePage[] = [];
    for (const kind of bucketSchema.options) {
      const bucket = `${folder}/${kind}`;
      buckets.push(sortOut(bucket, await this.volume.names(bucket), await this.volume.names(notesFolder(bucket))));
    }
    const leftovers = new Set(buckets.flatMap((bucket) => bucket.leftovers));
    return { folder, paths: buckets.flatMap((bucket) => bucket.paths).sort(), leftovers };
  }
}
