import { storedFileOf } from '../../../shared-kernel/files/attachment-path';
import type { FileStoreApi } from '../../../shared-kernel/ipc/file-store-contract';
import type { Attachment } from '../../../shared-kernel/records';
import type { SerialQueue } from '../../../shared-kernel/scheduling/serial-queue';
import { partPath } from '../../../shared-kernel/store/store-paths';
import type { LocalFiles } from '../attachment/local-files';
import { inBatches } from './batches';
import type { Inventory } from './inventory';
import { isMissing, isReturned, overgrown, type Sighting } from './reconciliation';

export interface RepairsOptions {
  api: Pick<FileStoreApi, 'describe-files' | 'verify-file' | 'trim-file'>;
  files: Pick<LocalFiles, 'catalog' | 'locked$' | 'update' | 'markHeld' | 'checkPresence'>;
  inventory: Pick<Inventory, 'refresh'>;
  /** By file id, and shared with the Evictor: a file that is being evicted looks like one to take back. */
  fileTurns: SerialQueue;
}

/** Brings rows and files back into agreement where the inventory has seen them differ. StorageService owns it. */
export class Repairs {
  /** The paths of files that have just been announced. */
  private readonly suspects = new Set<string>();
  private readonly returned = new Map<string, Attachment>();
  private readonly missing = new Map<string, Attachment>();
  private readonly tooLong = new Set<string>();

  constructor(private readonly options: RepairsOptions) {}

  /** The store may have these from before: the database may be new, or older than the files. */
  announced(rows: readonly Attachment[]): void {
    for (const { relativePath } of rows) this.suspects.add(relativePath).add(partPath(relativePath));
  }

  /** Gives whether any of them needs a repair. */
  consider(sightings: readonly Sighting[]): boolean {
    for (const sighting of sightings) {
      const { row } = sighting;
      if (row && isReturned(sighting)) this.returned.set(row.id, row);
      if (row && isMissing(sighting)) this.missing.set(row.id, row);
    }
    for (const file of overgrown(sightings)) this.tooLong.add(file.relativePath);
    return this.returned.size + this.missing.size + this.tooLong.size > 0;
  }

  /** What fails, or needs the vault while that is locked, stays for the next run and holds up no other repair. */
  async run(): Promise<void> {
    const { files } = this.options;
    const failures: unknown[] = [];
    const each = async <T>(work: Map<string, T>, repair: (item: T) => Promise<void>): Promise<void> => {
      for (const [key, item] of [...work]) {
        await repair(item).then(
          () => work.delete(key),
          (error: unknown) => failures.push(error),
        );
      }
    };
    await this.lookAtSuspects();
    await each(this.missing, async ({ id }) => {
      const row = await files.catalog.find(id);
      if (row) await files.checkPresence(row);
    });
    if (!files.locked$.value) {
      await each(this.returned, ({ id }) => this.options.fileTurns.run(id, () => this.takeBack(id)));
      await this.trim();
    }
    if (failures.length > 0) throw failures[0];
  }

  private async lookAtSuspects(): Promise<void> {
    const { api, inventory } = this.options;
    const suspects = [...this.suspects];
    await inBatches(suspects, async (paths) => {
      const here = await api['describe-files']({ paths });
      return inventory.refresh(here.map(({ path }) => path));
    });
    for (const path of suspects) this.suspects.delete(path);
  }

  private async takeBack(id: string): Promise<void> {
    const { api, files } = this.options;
    const row = await files.catalog.find(id);
    if (!row || row.state === 'complete') return;
    if ((await api['describe-files']({ paths: [row.relativePath] })).length === 0) return;
    const isIntact = await api['verify-file']({ file: storedFileOf(row) });
    const now = await files.catalog.find(id);
    if (now && isIntact) files.markHeld(now);
    else if (now?.state === 'offered') files.update(now, { state: 'lost' });
  }

  /** Each family is judged again, whole, just before it is cut: a new revision may have come since. */
  private async trim(): Promise<void> {
    const { api, inventory } = this.options;
    const paths = [...this.tooLong];
    if (paths.length === 0) return;
    const families = await inventory.refresh(paths, true);
    for (const file of overgrown(families)) await api['trim-file'](file);
    for (const { path } of families) this.tooLong.delete(path);
  }
}
