import type { FolderLink } from '../chat/chat-events';
import { TreeNamer } from './safe-file-name';

/** Linux follows no more in a row, and other systems fewer. */
const MAX_LINKS_IN_A_ROW = 40;

interface Placed {
  folder: readonly string[];
  name: string;
}

/** A folder as its sender described it. None of its names can be trusted. */
export interface SentTree<File extends Placed> {
  files: readonly File[];
  emptyFolders: readonly (readonly string[])[];
  links?: readonly FolderLink[];
}

export interface PlannedLink<File> {
  path: string[];
  /** The link's text, in segments: some `..`, then safe names. It leads to something else in the same plan. */
  target: string[];
  /** What it leads to in the end. Windows must be told. */
  kind: 'file' | 'dir';
  /** To be written at `path` where links can't be made. It is not among the plan's `files`. */
  copy?: File;
}

/** Safe paths from the folder's top, no two alike on any file system. None passes through a link. */
export interface TreePlan<File> {
  /** Every folder but the top, each after its parent. */
  folders: string[][];
  files: { file: File; path: string[] }[];
  /** Make these last. */
  links: PlannedLink<File>[];
}

const keyOf = (names: readonly string[]): string => JSON.stringify(names);
const ownKey = ({ folder, name }: Placed): string => keyOf([...folder, name]);

function wayFrom(folder: readonly string[], to: readonly string[]): string[] {
  let shared = 0;
  while (shared < folder.length && folder[shared] === to[shared]) shared++;
  const way = [...folder.slice(shared).map(() => '..'), ...to.slice(shared)];
  return way.length > 0 ? way : ['.'];
}

/**
 * Where everything in a folder is to be written. A link names its target as a file names its place, by labels from the
 * top, and its text is made here from safe paths: nothing that a sender writes can lead out of the folder. A link is
 * left out if its target is not in the folder, if it leads back to itself, or if a folder has its name.
 */
export function planTree<File extends Placed>(tree: SentTree<File>): TreePlan<File> {
  const namer = new TreeNamer();
  const folders = new Map<string, string[]>([[keyOf([]), []]]);
  const addFolder = (names: readonly string[]): void => {
    if (folders.has(keyOf(names))) return;
    addFolder(names.slice(0, -1));
    folders.set(keyOf(names), namer.folder(names));
  };
  const files = tree.files.map((file) => {
    addFolder(file.folder);
    return { file, path: namer.file(file.folder, file.name) };
  });
  tree.emptyFolders.forEach(addFolder);
  const sent = tree.links ?? [];
  for (const { folder } of sent) addFolder(folder);

  // Of several with one name, the first is meant.
  const fileAt = new Map(sent.length > 0 ? files.toReversed().map((one) => [ownKey(one.file), one]) : []);
  const linkAt = new Map<string, { link: FolderLink; path: string[] }>();
  for (const link of sent) {
    const key = ownKey(link);
    if (!folders.has(key) && !linkAt.has(key))
      linkAt.set(key, { link, path: fileAt.get(key)?.path ?? namer.file(link.folder, link.name) });
  }
  const kindAt = (key: string, followed: number): PlannedLink<File>['kind'] | undefined => {
    const next = linkAt.get(key)?.link;
    if (next) return followed < MAX_LINKS_IN_A_ROW ? kindAt(keyOf(next.target), followed + 1) : undefined;
    return folders.has(key) ? 'dir' : fileAt.has(key) ? 'file' : undefined;
  };

  const links = [...linkAt].flatMap(([key, { link, path }]): PlannedLink<File>[] => {
    const [kind, aim] = [kindAt(key, 0), keyOf(link.target)];
    const to = linkAt.get(aim)?.path ?? folders.get(aim) ?? fileAt.get(aim)?.path;
    return kind && to ? [{ path, target: wayFrom(path.slice(0, -1), to), kind, copy: fileAt.get(key)?.file }] : [];
  });
  const replaced = new Set(links.map(({ path }) => path));
  return { folders: [...folders.values()].slice(1), files: files.filter(({ path }) => !replaced.has(path)), links };
}
