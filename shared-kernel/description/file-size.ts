const UNITS = ['', 'kb', 'mb', 'gb'];

/** `64kb` is 65,536. Undefined for anything else than a whole number with an optional unit. */
export function parseFileSize(text: string): number | undefined {
  const [, digits, unit = ''] = /^(\d+)(kb|mb|gb)?$/.exec(text) ?? [];
  const bytes = Number(digits) * 1024 ** UNITS.indexOf(unit);
  return Number.isSafeInteger(bytes) ? bytes : undefined;
}

/** In the largest unit that is exact. */
export function formatFileSize(bytes: number): string {
  const power = UNITS.findLastIndex((_, index) => bytes % 1024 ** index === 0);
  return `${bytes / 1024 ** power}${UNITS[power]}`;
}
