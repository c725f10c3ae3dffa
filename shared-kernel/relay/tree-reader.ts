import { FerryError } from '../errors/ferry-error';
import { KIB } from '../limits';
import { decodeFragment, TAG_BYTES, type Fragment, type IdOf } from './fragment';
import { openLeaf } from './leaf-cipher';
import { MAX_BATCH_FRAGMENTS, MAX_TREE_DEPTH } from './relay-limits';
import { sizeOf, type Child } from './stored-copy';

/** A tree of tiny leaves could otherwise cost a fetch for each byte. */
const SPARE_FRAGMENTS = 1024;
const MIN_MEAN_LEAF_BYTES = KIB;
const CACHED_NODES = 32;

/** The encoded fragments in the order asked, each lent until the next; an empty one for each that is missing. */
export type Download = (ids: readonly string[]) => AsyncGenerator<Uint8Array>;

interface Walk {
  download: Download;
  key: string;
  start: number;
  end: number;
  budget: number;
}

/** Reads ranges of fragment trees, and trusts nothing that it is given. Fails with `corrupt` or `gone`. */
export class TreeReader {
  /** Every range of a file passes through the same few nodes. */
  private readonly nodes = new Map<string, Fragment>();

  /** `roomFor` gives the buffer for a leaf's plaintext. */
  constructor(
    private readonly idOf: IdOf,
    private readonly roomFor = (length: number): Uint8Array => new Uint8Array(length),
  ) {}

  /** The plaintext from `start` up to `end`, in order, in parts that follow the leaves. */
  read(
    download: Download,
    key: string,
    children: readonly Child[],
    start = 0,
    end = sizeOf(children),
  ): AsyncGenerator<Uint8Array> {
    if (end > sizeOf(children)) throw new FerryError('corrupt.tree-too-small');
    const budget = SPARE_FRAGMENTS + (end - start) / MIN_MEAN_LEAF_BYTES;
    return this.walk({ download, key, start, end, budget }, children, 0, 1);
  }

  /** A leaf that has no parent. */
  async readLeaf(download: Download, key: string, id: string): Promise<Uint8Array> {
    for await (const bytes of download([id])) return this.opened(key, this.checked(id, bytes));
    throw new FerryError('corrupt.fragment-left-out');
  }

  private async *walk(
    walk: Walk,
    children: readonly Child[],
    offset: number,
    depth: number,
  ): AsyncGenerator<Uint8Array> {
    if (depth > MAX_TREE_DEPTH) throw new FerryError('corrupt.tree-too-deep', { limit: MAX_TREE_DEPTH });
    const wanted = [];
    for (const [id, size] of children) {
      if (size > 0 && offset < walk.end && offset + size > walk.start) wanted.push({ id, size, at: offset });
      offset += size;
    }
    if ((walk.budget -= wanted.length) < 0) throw new FerryError('corrupt.tree-too-many');
    while (wanted.length > 0) {
      const batch = wanted
        .splice(0, MAX_BATCH_FRAGMENTS)
        .map((child) => ({ ...child, known: this.nodes.get(child.id) }));
      const fetched = walk.download(batch.filter(({ known }) => !known).map(({ id }) => id));
      try {
        for (const { id, size, at, known } of batch) {
          const fragment = known ?? this.checked(id, (await fetched.next()).value as Uint8Array | undefined);
          const actual = 'node' in fragment ? sizeOf(fragment.node.children) : fragment.leaf.data.length - TAG_BYTES;
          if (actual !== size) throw new FerryError('corrupt.fragment-size');
          if ('node' in fragment) yield* this.walk(walk, fragment.node.children, at, depth + 1);
          else yield this.opened(walk.key, fragment).subarray(Math.max(0, walk.start - at), walk.end - at);
        }
        // Reading to the end leaves the connection fit for the next request.
        if (batch.some(({ known }) => !known)) await fetched.next();
      } finally {
        await fetched.return(undefined);
      }
    }
  }

  private checked(id: string, bytes: Uint8Array | undefined): Fragment {
    if (!bytes) throw new FerryError('corrupt.fragment-left-out');
    if (bytes.length === 0) throw new FerryError('gone.fragment');
    const fragment = this.idOf(bytes) === id ? decodeFragment(bytes) : undefined;
    if (!fragment) throw new FerryError('corrupt.fragment-id');
    if ('node' in fragment) {
      this.nodes.set(id, fragment);
      for (const oldest of this.nodes.keys()) if (this.nodes.size > CACHED_NODES) this.nodes.delete(oldest);
    }
    return fragment;
  }

  private opened(key: string, fragment: Fragment): Uint8Array {
    const plain =
      'leaf' in fragment
        ? openLeaf(key, fragment.leaf, this.roomFor(fragment.leaf.data.length - TAG_BYTES))
        : undefined;
    if (!plain) throw new FerryError('corrupt.fragment-key');
    return plain;
  }
}
