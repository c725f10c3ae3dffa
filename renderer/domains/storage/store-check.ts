import type { FileStoreApi } from '../../../shared-kernel/ipc/file-store-contract';
import { INVENTORY_BATCH, type InventoryRows } from '../../../shared-kernel/ipc/inventory-contract';
import type { Clock } from '../../../shared-kernel/scheduling/clock';
import { SerialQueue } from '../../../shared-kernel/scheduling/serial-queue';
import { partsOf } from '../../../shared-kernel/store/listed-paths';
import type { Inventory } from './inventory';

/** What visiting a folder counts for, in files. */
const FOLDER_COST = 20;

export interface StoreCheckOptions {
  records: Pick<InventoryRows, 'get-inventory-page' | 'get-attachments-by-id'>;
  api: Pick<FileStoreApi, 'list-folders' | 'list-files' | 'delete-file'>;
  inventory: Inventory;
  timers: Clock;
}

/**
 * Compares the store with the rows, a page at a time, to find what changed while Ferry was not looking. A round visits
 * each folder once, the longest unchecked first, and a later start goes on where this one stopped. StorageService owns it.
 */
export class StoreCheck {
  /** The folders that this round has yet to finish. */
  private left: string[] | undefined;
  /** Folders that were taken up part of the way through, and so need a second visit in this round. */
  private readonly resumed = new Set<string>();
  private steppedAt = 0;
  private readonly turns = new SerialQueue();

  constructor(private readonly options: StoreCheckOptions) {}

  isDone(): boolean {
    return this.left?.length === 0;
  }

  /** Begins another round, if this one ended longer ago than `ms`. */
  renewIfOlder(ms: number): void {
    if (this.isDone() && this.options.timers.elapsed() - this.steppedAt > ms) this.left = undefined;
  }

  /** Goes on with the round for about `budget` files. */
  async advance(budget: number): Promise<void> {
    for (let spent = 0; spent < budget && !this.isDone();) spent += await this.inTurn(() => this.step());
  }

  /** Goes on until every folder has been counted at least once, in this run or an earlier one. */
  async countAll(): Promise<void> {
    const isUncounted = (folder: string): boolean => this.checkedAt(folder) === 0;
    await this.inTurn(async () => (this.left ??= await this.plan()));
    while (this.left?.some(isUncounted) ?? true) await this.advance(1);
  }

  /** Runs `task` between two pages. */
  inTurn<T>(task: () => Promise<T>): Promise<T> {
    return this.turns.run('check', task);
  }

  /** For a folder that has been deleted, of which nothing may be saved again. */
  skip(folder: string): void {
    this.left = this.left?.filter((other) => other !== folder);
  }

  private checkedAt(folder: string): number {
    return this.options.inventory.folders$.value.get(folder)?.checkedAt ?? 0;
  }

  private async step(): Promise<number> {
    const { inventory, timers } = this.options;
    const left = (this.left ??= await this.plan());
    const [folder] = left;
    this.steppedAt = timers.elapsed();
    if (folder === undefined) return 0;
    const { count, last } = await this.checkPage(folder, inventory.folders$.value.get(folder)?.checkedUpTo ?? '');
    await inventory.amend(folder, () => ({ checkedUpTo: last, ...(!last && { checkedAt: timers.now() }) }));
    if (!last) this.left = [...left.slice(1), ...(this.resumed.delete(folder) ? [folder] : [])];
    return count + FOLDER_COST;
  }

  private async plan(): Promise<string[]> {
    const known = this.options.inventory.folders$.value;
    const folders = new Set([...(await this.options.api['list-folders']()), ...known.keys()]);
    for (const { folder, checkedUpTo } of known.values()) if (checkedUpTo) this.resumed.add(folder);
    return [...folders].sort((a, b) => this.checkedAt(a) - this.checkedAt(b));
  }

  /** Gives the last path that it has checked, unless that was the end of the folder. */
  private async checkPage(folder: string, after: string): Promise<{ count: number; last: string | undefined }> {
    const { api, records, inventory } = this.options;
    const page = { folder, after, limit: INVENTORY_BATCH };
    const listed = await api['list-files'](page);
    const known = await records['get-inventory-page'](page);
    const paths = [...new Set([...listed.paths, ...known.map(({ path }) => path)])].sort().slice(0, page.limit);
    await this.removeLeftovers(listed.leftovers);
    await inventory.refresh(paths);
    return { count: paths.length, last: paths[page.limit - 1] };
  }

  /** This is all that the check ever deletes, and a leftover is never a whole file. */
  private async removeLeftovers(paths: string[]): Promise<void> {
    if (paths.length === 0) return;
    const { api, records } = this.options;
    const rows = await records['get-attachments-by-id']({ ids: paths.map((path) => partsOf(path).fileId) });
    const ids = new Set(rows.map(({ id }) => id));
    for (const relativePath of paths)
      if (!ids.has(partsOf(relativePath).fileId)) await api['delete-file']({ relativePath });
  }
}
