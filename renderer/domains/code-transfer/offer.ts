import type { FolderLink } from '../../../shared-kernel/chat/chat-events';
import { MAX_FILE_COUNT, MAX_OFFERED_FILES } from '../../../shared-kernel/dgdtp/limits';
import { problem } from '../../../shared-kernel/errors/ferry-error';
import type { Problem } from '../../../shared-kernel/errors/problem';
import { traitsOf, type FileTraits } from '../../../shared-kernel/files/file-traits';
import { MAX_FILE_BYTES, MAX_FOLDER_DEPTH } from '../../../shared-kernel/limits';
import type { PickedFile, PickedFolder } from '../attachment/picked';

export interface OfferedFile extends FileTraits {
  name: string;
  size: number;
  /** Where it is among the transfer's folders. */
  folder?: string[];
}

/** What a transfer's folders have beside their files. It has a name if it is one folder and nothing else. */
export interface FolderShape {
  name?: string;
  emptyFolders: string[][];
  links?: FolderLink[];
}

export function totalSize(files: readonly OfferedFile[]): number {
  return files.reduce((sum, { size }) => sum + size, 0);
}

/** Without whatever else a picked file or a row has. */
export function offeredFile(file: OfferedFile): OfferedFile {
  const { name, size, folder } = file;
  return { name: name || 'file', size, ...(folder?.length && { folder }), ...traitsOf(file) };
}

/** Why these files can't make one transfer, if they can't. `declared` is how many a sender says that there are. */
export function offerProblem(
  files: readonly OfferedFile[],
  declared = files.length,
  most = MAX_FILE_COUNT,
): Problem | undefined {
  if (Math.max(declared, files.length) > most) return problem('validation.too-many-files', { most });
  if (files.length === 0) return problem('validation.no-files');
  const huge = files.find(({ size }) => size > MAX_FILE_BYTES);
  return huge && problem('validation.file-too-large', { name: huge.name, most: MAX_FILE_BYTES });
}

/** Loose files and folders as one list. Where a folder is not all that is sent, its name leads its paths. */
export function gather(
  loose: readonly PickedFile[],
  folders: readonly PickedFolder[],
): { files: readonly PickedFile[]; shape?: FolderShape } {
  const [only] = folders;
  if (!only) return { files: loose };
  if (loose.length === 0 && folders.length === 1) {
    return { files: only.files, shape: { name: only.name, emptyFolders: only.emptyFolders, links: only.links } };
  }
  const inside = folders.flatMap(({ name, files }) => files.map((one) => ({ ...one, folder: [name, ...one.folder] })));
  const emptyFolders = folders.flatMap(({ name, files, emptyFolders: paths }) =>
    files.length + paths.length === 0 ? [[name]] : paths.map((path) => [name, ...path]),
  );
  const links = folders.flatMap(({ name, links: own = [] }) =>
    own.map((link) => ({ ...link, folder: [name, ...link.folder], target: [name, ...link.target] })),
  );
  return { files: [...loose, ...inside], shape: { emptyFolders, links } };
}

/** As `offerProblem`, for what two ends that can link may exchange. */
export function treeProblem(files: readonly OfferedFile[], shape?: FolderShape): Problem | undefined {
  const { emptyFolders = [], links = [] } = shape ?? {};
  const paths = [...emptyFolders, ...[...files, ...links].map(({ folder = [] }) => folder)];
  if (paths.some(({ length }) => length > MAX_FOLDER_DEPTH)) {
    return problem('validation.too-deep', { most: MAX_FOLDER_DEPTH });
  }
  return offerProblem(files, Math.max(emptyFolders.length, links.length), MAX_OFFERED_FILES);
}
