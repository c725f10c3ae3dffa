import { MAX_FILE_COUNT } from '../../../shared-kernel/dgdtp/limits';
import { problem } from '../../../shared-kernel/errors/ferry-error';
import type { Problem } from '../../../shared-kernel/errors/problem';
import { MAX_FILE_BYTES } from '../../../shared-kernel/limits';

export interface OfferedFile {
  name: string;
  size: number;
}

export function totalSize(files: readonly OfferedFile[]): number {
  return files.reduce((sum, { size }) => sum + size, 0);
}

/** Why these files can't make one transfer, if they can't. `declared` is how many a sender says that there are. */
export function offerProblem(files: readonly OfferedFile[], declared = files.length): Problem | undefined {
  if (Math.max(declared, files.length) > MAX_FILE_COUNT)
    return problem('validation.too-many-files', { most: MAX_FILE_COUNT });
  if (files.length === 0) return problem('validation.no-files');
  const huge = files.find(({ size }) => size > MAX_FILE_BYTES);
  return huge && problem('validation.file-too-large', { name: huge.name, most: MAX_FILE_BYTES });
}
