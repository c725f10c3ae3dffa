/**
 * A number as people type it, with a point or a comma; NaN for anything else. A comma before three digits may mark
 * thousands, so it is refused rather than guessed at.
 */
export function readNumber(typed: string): number {
  const text = typed.trim().replace(/,(?!\d{3}$)/, '.');
  return /^(\d+\.?|\d*\.\d+)$/.test(text) ? Number(text) : NaN;
}
