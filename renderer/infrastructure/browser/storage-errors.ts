import { FerryError } from '../../../shared-kernel/errors/ferry-error';
import { formatBytes } from '../../../shared-kernel/format-bytes';

export function storageFull(neededBytes?: number): FerryError {
  const room = neededBytes ? `no room for another ${formatBytes(neededBytes)}` : 'no room left';
  return new FerryError(
    'disk-full',
    `This browser's storage for Ferry has ${room}. Free some disk space or delete a conversation, then try again.`,
  );
}

export function isDomError(error: unknown, ...names: string[]): boolean {
  return error instanceof DOMException && names.includes(error.name);
}

/** Turns the browser's quota error into one that can be shown, and leaves any other as it is. */
export function explainQuota(error: unknown, neededBytes?: number): unknown {
  return isDomError(error, 'QuotaExceededError') ? storageFull(neededBytes) : error;
}
