import { hashText } from '../shared-kernel/ids';
import type { IdOf } from '../shared-kernel/relay/fragment';
import { Shelf, type Box, type ShelfOptions } from './shelf';

export interface BundleLease {
  owner: string;
  bundle: string;
  ttlSeconds: number;
}

function boxName(owner: string, bundle: string): string {
  return hashText(`${owner}:${bundle}`);
}

/** Fragments by id. Each bundle has its own copy, so that no uploader can shorten or end another's. */
export class FragmentStore {
  readonly shelf: Shelf;
  private readonly holders = new Map<string, Box[]>();
  /** By bundle and TTL: the fragments whose turn to be written has not come. */
  private readonly waiting = new Map<string, { files: Map<string, Uint8Array>; written: Promise<number> }>();

  constructor(
    options: ShelfOptions,
    readonly idOf: IdOf,
  ) {
    this.shelf = new Shelf(options, (box) => this.forget(box));
    for (const box of this.shelf.all()) this.index(box, box.files.keys());
  }

  /**
   * Renews the bundle and adds these encoded fragments to it. Batches that arrive while the bundle is being written are
   * written together next, and so share their waits for the disk, and their failure.
   */
  async put(
    lease: BundleLease,
    fragments: readonly Uint8Array[],
    slackMs = 0,
  ): Promise<{ ids: string[]; expiresAt: number }> {
    const name = boxName(lease.owner, lease.bundle);
    const key = `${name} ${lease.ttlSeconds}`;
    const entries = fragments.map((bytes) => [this.idOf(bytes), bytes] as const);
    let group = this.waiting.get(key);
    if (group) for (const entry of entries) group.files.set(...entry);
    else {
      const files = new Map(entries);
      const written = this.shelf.turns.run(name, async () => {
        const keeping = this.shelf.keep(name, lease.owner, lease.ttlSeconds, slackMs);
        return this.write(await keeping.finally(() => this.waiting.delete(key)), files);
      });
      this.waiting.set(key, (group = { files, written }));
    }
    return { ids: entries.map(([id]) => id), expiresAt: await group.written };
  }

  /** A bundle that lacks some of them is about to be written to, and is renewed then. */
  keep(
    { owner, bundle, ttlSeconds }: BundleLease,
    ids: readonly string[],
  ): Promise<{ missing: string[]; expiresAt: number }> {
    const name = boxName(owner, bundle);
    const missing = ids.filter((id) => !this.shelf.find(name)?.files.has(id));
    if (missing.length > 0 || !this.shelf.find(name)) return Promise.resolve({ missing, expiresAt: 0 });
    return this.shelf.turns.run(name, async () => {
      const box = await this.shelf.keep(name, owner, ttlSeconds);
      return { missing: ids.filter((id) => !box.files.has(id)), expiresAt: box.lease.expiresAt };
    });
  }

  async get(id: string): Promise<Uint8Array | undefined> {
    const box = this.holderOf(id);
    return box && this.shelf.read(box, id);
  }

  /** Gives the fragment's length, which is 0 if it is not there. */
  async readInto(id: string, into: Uint8Array): Promise<number> {
    const box = this.holderOf(id);
    return box ? this.shelf.readInto(box, id, into) : 0;
  }

  delete(owner: string, bundle: string): Promise<boolean> {
    const name = boxName(owner, bundle);
    return this.shelf.turns.run(name, () => this.shelf.remove(name));
  }

  /** Gives the bundle's expiry. */
  private async write(box: Box, files: ReadonlyMap<string, Uint8Array>): Promise<number> {
    try {
      await this.shelf.write(box, files);
    } finally {
      this.index(box, files.keys());
      if (box.files.size === 0) await this.shelf.remove(box.name);
    }
    return box.lease.expiresAt;
  }

  private holderOf(id: string): Box | undefined {
    return this.holders.get(id)?.find((one) => this.shelf.isLive(one));
  }

  private index(box: Box, ids: Iterable<string>): void {
    for (const id of ids) {
      const boxes = this.holders.get(id) ?? [];
      if (box.files.has(id) && !boxes.includes(box)) this.holders.set(id, [...boxes, box]);
    }
  }

  private forget(box: Box): void {
    for (const id of box.files.keys()) {
      const others = this.holders.get(id)?.filter((one) => one !== box) ?? [];
      if (others.length > 0) this.holders.set(id, others);
      else this.holders.delete(id);
    }
  }
}
