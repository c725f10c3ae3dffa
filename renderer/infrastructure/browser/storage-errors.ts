import { FerryError } from '../../../shared-kernel/ferry-error';

export function storageFull(): FerryError {
  return new FerryError(
    'disk-full',
    'This browser has no storage space left for Ferry. Free some disk space or delete a conversation, then try again.',
  );
}

export function isDomError(error: unknown, ...names: string[]): boolean {
  return error instanceof DOMException && names.includes(error.name);
}

/** Turns the browser's quota error into one that can be shown, and leaves any other as it is. */
export function explainQuota(error: unknown): unknown {
  return isDomError(error, 'QuotaExceededError') ? storageFull() : error;
}
