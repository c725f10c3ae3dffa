import { ZipWriter } from '@zip.js/zip.js/lib/zip-core-custom.js';
import type { FileTraits } from './file-traits';
import { safeFileName } from './safe-file-name';
import { planTree, type SentTree } from './tree-plan';

const LINK_MODE = 0o120777;

export interface ZipEntry extends FileTraits {
  /** Segments that are already safe as file names. */
  path: readonly string[];
  /** Absent for a folder. With a `size`, the entry uses ZIP64 only if it must, which old tools are glad of. */
  content?: { readable: ReadableStream<Uint8Array>; size?: number };
  /** It is a symbolic link, and `content` is where it leads. */
  isLink?: boolean;
}

export interface ZipFile extends FileTraits {
  name: string;
  folder: string[];
  size: number;
}

export type ZipTree<File extends ZipFile> = SentTree<File> & { name: string };

function textContent(text: string): ZipEntry['content'] {
  const bytes = new TextEncoder().encode(text);
  const readable = new ReadableStream<Uint8Array>({
    start(controller) {
      controller.enqueue(bytes);
      controller.close();
    },
  });
  return { readable, size: bytes.length };
}

/** A ZIP's entries, which unpack to one folder. The links come last, so that no unpacker writes through one. */
export function* treeEntries<File extends ZipFile>(
  tree: ZipTree<File>,
  read: (file: File) => ReadableStream<Uint8Array>,
): Generator<ZipEntry> {
  const top = safeFileName(tree.name);
  const { folders, files, links } = planTree(tree);
  for (const { file, path } of files) {
    const { modifiedAt, executable, size } = file;
    yield { path: [top, ...path], content: { readable: read(file), size }, modifiedAt, executable };
  }
  // A folder that holds something needs no entry of its own.
  const paths = [...folders, ...[...files, ...links].map(({ path }) => path)];
  const parents = new Set(paths.map((path) => path.slice(0, -1).join('/')));
  for (const path of [[], ...folders]) if (!parents.has(path.join('/'))) yield { path: [top, ...path] };
  for (const { path, target } of links)
    yield { path: [top, ...path], content: textContent(target.join('/')), isLink: true };
}

/** Takes one entry at a time and reads it no faster than `sink` accepts, so memory stays flat. Closes `sink`. */
export async function writeZip(
  sink: WritableStream<Uint8Array>,
  entries: Iterable<ZipEntry> | AsyncIterable<ZipEntry>,
): Promise<void> {
  // Stored, because large files are nearly always compressed already, and deflating them is many times slower.
  const zip = new ZipWriter(sink, { level: 0, useWebWorkers: false, useUnicodeFileNames: true });
  for await (const { path, content, modifiedAt, executable, isLink } of entries) {
    await zip.add(path.join('/'), content, {
      directory: !content,
      ...(typeof modifiedAt === 'number' && { lastModDate: new Date(modifiedAt) }),
      ...(executable && { executable }),
      ...(isLink && { unixMode: LINK_MODE }),
    });
  }
  await zip.close();
}
