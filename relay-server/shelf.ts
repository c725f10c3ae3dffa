import { mkdirSync, readdirSync, readFileSync, rmSync, statSync } from 'node:fs';
import { mkdir, open, readFile, rename, rm } from 'node:fs/promises';
import { join } from 'node:path';
import * as z from 'zod';
import { UsageError } from '../shared-kernel/servers/command-line';
import { randomHex } from '../shared-kernel/ids';
import { parseJson } from '../shared-kernel/json';
import { expirySchema, NEVER } from '../shared-kernel/relay/stored-copy';
import { SerialQueue } from '../shared-kernel/scheduling/serial-queue';
import { costOf, type Accounts } from './accounts';
import { hasCode } from '../shared-kernel/errors/system-code';
import { flushFolder, replaceFile, UNFINISHED, writeWhole } from '../node-platform/durable-files';

const LEASE_FILE = 'lease.json';
/** The folder and its lease. */
const BOX_COST = 2 * costOf(1);

const termSchema = z.object({ epoch: z.string(), expiresAt: expirySchema });
export type Term = z.infer<typeof termSchema>;

const leaseSchema = z.object({
  v: z.literal(1),
  owner: z.string(),
  /** Tells this box from an earlier one of the same name. */
  epoch: z.string(),
  ttlSeconds: z.int(),
  expiresAt: expirySchema,
  /** For a mailbox: what version 1 apps are shown of it. */
  term: termSchema.optional(),
});
type Lease = z.infer<typeof leaseSchema>;

export interface Box {
  readonly name: string;
  lease: Lease;
  /** Sizes by file name. */
  readonly files: Map<string, number>;
}

export interface ShelfOptions {
  folder: string;
  accounts: Accounts;
  now(): number;
}

/**
 * Boxes of files on disk. A box has one owner, whose quota it counts against, and expires as a whole.
 * Every change is on the disk when its promise resolves. Callers make theirs inside `turns`, by the box's name.
 */
export class Shelf {
  readonly turns = new SerialQueue();
  private readonly boxes = new Map<string, Box>();

  constructor(
    private readonly options: ShelfOptions,
    private readonly onRemoved: (box: Box) => void = () => undefined,
  ) {
    mkdirSync(options.folder, { recursive: true, mode: 0o700 });
    for (const name of readdirSync(options.folder)) if (/^[0-9a-f]{64}$/.test(name)) this.load(name);
  }

  all(): Box[] {
    return [...this.boxes.values()];
  }

  isLive({ lease }: Box): boolean {
    return lease.expiresAt > this.options.now();
  }

  find(name: string): Box | undefined {
    const box = this.boxes.get(name);
    return box && this.isLive(box) ? box : undefined;
  }

  /**
   * Makes the box if need be, and keeps it for at least this long from now. A TTL of 0 is for ever. A box that falls short by
   * no more than `slackMs` is left as it is.
   */
  async keep(name: string, owner: string, ttlSeconds: number, slackMs = 0): Promise<Box> {
    const { accounts, folder } = this.options;
    const expiresAt = ttlSeconds === 0 ? NEVER : this.options.now() + ttlSeconds * 1000;
    const known = this.find(name);
    if (known) {
      if (expiresAt > known.lease.expiresAt + slackMs)
        await this.sign(known, { ...known.lease, ttlSeconds, expiresAt });
      return known;
    }
    await this.remove(name);
    const box: Box = { name, lease: { v: 1, owner, epoch: randomHex(8), ttlSeconds, expiresAt }, files: new Map() };
    accounts.charge(owner, BOX_COST);
    try {
      await mkdir(join(folder, name), { recursive: true });
      await Promise.all([this.sign(box, box.lease), flushFolder(folder)]);
    } catch (error) {
      accounts.adjust(owner, -BOX_COST);
      throw error;
    }
    this.boxes.set(name, box);
    return box;
  }

  /** Adds or replaces files. If the quota has no room for all of them, none is written. */
  async write(box: Box, files: ReadonlyMap<string, Uint8Array>): Promise<void> {
    const { accounts, folder } = this.options;
    const growth = (file: string, { length }: Uint8Array): number => costOf(length) - costOf(box.files.get(file) ?? 0);
    const total = [...files].reduce((sum, entry) => sum + growth(...entry), 0);
    accounts.charge(box.lease.owner, total);
    const outcomes = await Promise.allSettled(
      [...files].map(async ([file, bytes]) => {
        try {
          await writeWhole(join(folder, box.name, file), bytes);
          box.files.set(file, bytes.length);
        } catch (error) {
          accounts.adjust(box.lease.owner, -growth(file, bytes));
          throw error;
        }
      }),
    );
    await flushFolder(join(folder, box.name));
    for (const outcome of outcomes) if (outcome.status === 'rejected') throw outcome.reason;
  }

  async read(box: Box, file: string): Promise<Buffer | undefined> {
    return readFile(join(this.options.folder, box.name, file)).catch((error: unknown) => {
      if (hasCode(error, 'ENOENT')) return undefined;
      throw error;
    });
  }

  /** Reads a file into the start of `into`, and gives its length, which is 0 if it is not there. */
  async readInto(box: Box, file: string, into: Uint8Array): Promise<number> {
    try {
      const handle = await open(join(this.options.folder, box.name, file));
      return (await handle.read(into, 0, into.length, 0).finally(() => handle.close())).bytesRead;
    } catch (error) {
      if (hasCode(error, 'ENOENT')) return 0;
      throw error;
    }
  }

  /** Takes the new names by the old. */
  async rename(box: Box, names: ReadonlyMap<string, string>): Promise<void> {
    const path = join(this.options.folder, box.name);
    for (const [from, to] of names) {
      const size = box.files.get(from) ?? 0;
      await rename(join(path, from), join(path, to));
      box.files.delete(from);
      box.files.set(to, size);
    }
    await flushFolder(path);
  }

  setTerm(box: Box, term: Term): Promise<void> {
    return this.sign(box, { ...box.lease, term });
  }

  async removeFile(box: Box, file: string): Promise<void> {
    await rm(join(this.options.folder, box.name, file), { force: true });
    this.options.accounts.adjust(box.lease.owner, -costOf(box.files.get(file) ?? 0));
    box.files.delete(file);
  }

  async remove(name: string): Promise<boolean> {
    const box = this.boxes.get(name);
    if (!box) return false;
    const path = join(this.options.folder, name);
    // The lease goes first: whatever is left without one is cleared away at the next start.
    await rm(join(path, LEASE_FILE), { force: true });
    this.boxes.delete(name);
    this.onRemoved(box);
    this.options.accounts.adjust(box.lease.owner, -BOX_COST - contentCost(box));
    await rm(path, { recursive: true, force: true });
    await flushFolder(this.options.folder);
    return true;
  }

  /** Removes what has expired, and gives how many boxes that was. */
  async sweep(): Promise<number> {
    const expired = this.all().filter((box) => !this.isLive(box));
    for (const { name } of expired) await this.turns.run(name, async () => !this.find(name) && this.remove(name));
    return expired.length;
  }

  private async sign(box: Box, lease: Lease): Promise<void> {
    await replaceFile(join(this.options.folder, box.name, LEASE_FILE), JSON.stringify(lease));
    box.lease = lease;
  }

  private load(name: string): void {
    const path = join(this.options.folder, name);
    const entries = readdirSync(path);
    if (!entries.includes(LEASE_FILE)) return rmSync(path, { recursive: true });
    const lease = parseJson(leaseSchema, readFileSync(join(path, LEASE_FILE), 'utf8'));
    if (!lease) {
      throw new UsageError(
        `${join(path, LEASE_FILE)} is damaged, or from a newer relay. Upgrade, or remove its folder.`,
      );
    }
    const box: Box = { name, lease, files: new Map() };
    for (const file of entries) {
      if (file.endsWith(UNFINISHED)) rmSync(join(path, file));
      else if (file !== LEASE_FILE) box.files.set(file, statSync(join(path, file)).size);
    }
    this.boxes.set(name, box);
    this.options.accounts.adjust(lease.owner, BOX_COST + contentCost(box));
  }
}

export function contentCost({ files }: Box): number {
  return [...files.values()].reduce((sum, size) => sum + costOf(size), 0);
}
