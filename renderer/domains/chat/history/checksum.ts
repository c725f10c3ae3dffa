import { hashText } from '../../../../shared-kernel/ids';
import type { HeldEvent } from '../../../../shared-kernel/records';

const MODULUS = 1n << 128n;

export const EMPTY_CHECKSUM = '0'.repeat(32);

/** Tells one event from any other, and from its own erased form. */
export function digestOf({ head, erased }: Pick<HeldEvent, 'head' | 'erased'>): string {
  return hashText(`ferry/1/${erased ? 'erased' : 'held'}:${head}`).slice(0, 32);
}

/** A log's checksum is the sum of its events' digests, so it does not depend on the order in which they came. */
export function plus(checksum: string, digest: string): string {
  return ((BigInt(`0x${checksum}`) + BigInt(`0x${digest}`)) % MODULUS).toString(16).padStart(32, '0');
}

export function minus(checksum: string, digest: string): string {
  return plus(checksum, (MODULUS - BigInt(`0x${digest}`)).toString(16));
}
