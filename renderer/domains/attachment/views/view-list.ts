import type { Attachment } from '../../../../shared-kernel/records';
import type { Catalog } from '../catalog';
import type { FileView } from '../file-view';

/** A longer list looks again only at the files that are said to have changed. */
const MAX_LOOKED_OVER = 250;

/**
 * The views of a list of files, which may have 100,000, at a cost that goes by what has changed. It holds their rows in
 * the catalog until whoever made it calls `release`.
 */
export class ViewList {
  /** Undefined for a file that has been deleted. */
  private readonly views: (FileView | undefined)[] = [];
  private readonly places = new Map<string, number>();
  private readonly holds: (() => void)[] = [];

  constructor(
    private readonly catalog: Pick<Catalog, 'hold'>,
    private readonly viewOf: (id: string) => FileView | undefined,
  ) {}

  get size(): number {
    return this.places.size;
  }

  /** For files that have just been read. One that is listed already keeps its place. */
  add(files: readonly Attachment[]): void {
    const added = files.filter(({ id }) => !this.places.has(id));
    if (added.length > 0) this.holds.push(this.catalog.hold(added));
    for (const { id } of added) this.places.set(id, this.views.push(this.viewOf(id)) - 1);
  }

  update(changed: ReadonlySet<string>): void {
    for (const id of this.size > MAX_LOOKED_OVER ? changed : this.places.keys()) {
      const place = this.places.get(id);
      if (place !== undefined) this.views[place] = this.viewOf(id);
    }
  }

  current(): FileView[] {
    return this.views.filter((view) => view !== undefined);
  }

  release(): void {
    for (const release of this.holds.splice(0)) release();
  }
}
