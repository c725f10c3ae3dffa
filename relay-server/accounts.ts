import { FerryError } from '../shared-kernel/errors/ferry-error';
import { hashText } from '../shared-kernel/ids';

/** A file takes up whole blocks, so many tiny ones are charged for what they really cost. */
const BLOCK_BYTES = 4096;

export function costOf(bytes: number): number {
  return Math.ceil(bytes / BLOCK_BYTES) * BLOCK_BYTES;
}

/** Comparing hashes gives away nothing by its timing, and keeps tokens off the disk. */
function ownerNamedBy(token: string): string {
  return hashText(`ferry/1/relay-owner:${token}`).slice(0, 32);
}

/** Who may upload, and how much each has stored. */
export class Accounts {
  private readonly owners: ReadonlySet<string>;
  private readonly used = new Map<string, number>();

  constructor(
    tokens: readonly string[],
    readonly quota: number,
  ) {
    this.owners = new Set(tokens.map(ownerNamedBy));
  }

  ownerOf(token: string): string {
    const owner = ownerNamedBy(token);
    if (!this.has(owner)) throw new FerryError('unauthorized.upload-token');
    return owner;
  }

  /** False once its token has been withdrawn. What it stored stays until it expires, but can't grow. */
  has(owner: string): boolean {
    return this.owners.has(owner);
  }

  usedBy(owner: string): number {
    return this.used.get(owner) ?? 0;
  }

  /** Taken before the write, so that requests that overlap can't pass the quota together. */
  charge(owner: string, bytes: number): void {
    if (bytes > 0 && this.usedBy(owner) + bytes > this.quota) {
      throw new FerryError('over-quota.token', { used: this.usedBy(owner), quota: this.quota });
    }
    this.adjust(owner, bytes);
  }

  adjust(owner: string, bytes: number): void {
    this.used.set(owner, this.usedBy(owner) + bytes);
  }
}
