import { FerryError } from '../../../shared-kernel/errors/ferry-error';

export function storageFull(neededBytes?: number): FerryError {
  return new FerryError('disk-full.browser', { neededBytes });
}

export function isDomError(error: unknown, ...names: string[]): boolean {
  return error instanceof DOMException && names.includes(error.name);
}

/** Turns the browser's quota error into one that can be shown, and leaves any other as it is. */
export function explainQuota(error: unknown, neededBytes?: number): unknown {
  return isDomError(error, 'QuotaExceededError') ? storageFull(neededBytes) : error;
}
