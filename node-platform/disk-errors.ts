import { FerryError } from '../shared-kernel/errors/ferry-error';
import { displayFileName } from '../shared-kernel/files/safe-file-name';

const REASONS: Record<string, string> = {
  ENOSPC: 'the disk is full',
  EDQUOT: 'your share of the disk is full',
  EFBIG: 'it is too large for that disk’s format',
  EACCES: 'permission was denied',
  EPERM: 'permission was denied',
  EROFS: 'that disk is read-only',
  ENOENT: 'the file or folder is no longer there',
  EBUSY: 'another program is using it',
  EISDIR: 'a folder has that name',
  ENAMETOOLONG: 'its path is too long for this system',
  ELOOP: 'it is a link that leads back to itself',
};

export function systemCode(error: unknown): string | undefined {
  return error instanceof Error && 'syscall' in error ? (error as NodeJS.ErrnoException).code : undefined;
}

/** Why a file operation failed, as the end of a sentence. */
export function diskReason(error: unknown): string {
  const code = systemCode(error) ?? 'an unknown error';
  return REASONS[code] ?? `the system reported ${code}`;
}

export function quoted(name: string): string {
  return `“${displayFileName(name)}”`;
}

/** Words a system error for the person. Any other error is returned as it is. */
export function diskError(verb: 'read' | 'save', name: string, error: unknown): unknown {
  const code = systemCode(error);
  if (!code) return error;
  return new FerryError(
    code === 'ENOSPC' || code === 'EDQUOT' ? 'disk-full' : `cannot-${verb}`,
    `Ferry could not ${verb} ${quoted(name)}: ${diskReason(error)}.`,
  );
}
