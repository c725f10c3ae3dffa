import { MAX_FILE_COUNT, TOO_MANY_FILES } from '../../../shared-kernel/dgdtp/limits';
import { formatBytes } from '../../../shared-kernel/format-bytes';
import { MAX_FILE_BYTES } from '../../../shared-kernel/limits';
import { displayFileName } from '../../../shared-kernel/files/safe-file-name';

export interface OfferedFile {
  name: string;
  size: number;
}

export function totalSize(files: readonly OfferedFile[]): number {
  return files.reduce((sum, { size }) => sum + size, 0);
}

export function quoted({ name }: OfferedFile): string {
  return `“${displayFileName(name)}”`;
}

/** Why these files can't make one transfer, if they can't. */
export function offerProblem(files: readonly OfferedFile[]): string | undefined {
  if (files.length === 0) return 'A transfer needs at least one file.';
  if (files.length > MAX_FILE_COUNT) return TOO_MANY_FILES;
  const huge = files.find(({ size }) => size > MAX_FILE_BYTES);
  return huge && `${quoted(huge)} is over the limit of ${formatBytes(MAX_FILE_BYTES)} for one file.`;
}
