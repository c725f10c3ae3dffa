import { FerryError } from '../../../shared-kernel/errors/ferry-error';
import { GIB, MIB } from '../../../shared-kernel/limits';
import { readNumber } from '../typed-number';

const UNITS: Record<string, number> = { m: MIB, g: GIB, t: 1024 * GIB };

/** In bytes; 0 is no limit. A bare number is in GiB. */
export function parseSizeLimit(typed: string): number {
  if (!typed.trim()) return 0;
  const [, number = '', unit = 'g'] = /^([\d.,]+)\s*(?:([mgt])(?:i?b)?)?$/.exec(typed.trim().toLowerCase()) ?? [];
  const bytes = Math.ceil(readNumber(number) * (UNITS[unit] ?? GIB));
  if (Number.isSafeInteger(bytes)) return bytes;
  throw new FerryError('bad-limit');
}

export function sizeLimitText(bytes: number): string {
  if (bytes === 0) return '';
  return bytes < GIB ? `${Number((bytes / MIB).toFixed(3))} MiB` : `${Number((bytes / GIB).toFixed(3))} GiB`;
}
