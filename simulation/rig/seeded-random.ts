import { createHash } from 'node:crypto';

/** The same choices for the same seed. */
export class Random {
  private drawn = 0;

  constructor(private readonly seed: number | string) {}

  bytes(length: number) {
    return createHash('shake128', { outputLength: length }).update(`${this.seed}:${this.drawn++}`).digest();
  }

  /** From 0 to just under 1. */
  next() {
    return this.bytes(4).readUInt32BE() / 2 ** 32;
  }

  below(limit: number) {
    return Math.floor(this.next() * limit);
  }

  chance(probability: number) {
    return probability > 0 && this.next() < probability;
  }

  pick<T>(items: readonly T[]): T {
    return items[this.below(items.length)];
  }

  hex(bytes: number) {
    return this.bytes(bytes).toString('hex');
  }
}
