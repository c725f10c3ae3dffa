import { BehaviorSubject, Subject } from 'rxjs';
import type { FileStoreApi } from '../../../shared-kernel/ipc/file-store-contract';
import { INVENTORY_BATCH, type FolderRecord } from '../../../shared-kernel/ipc/inventory-contract';
import type { InventoryEntry, InventoryRows } from '../../../shared-kernel/ipc/inventory-contract';
import { SerialQueue } from '../../../shared-kernel/scheduling/serial-queue';
import { partsOf } from '../../../shared-kernel/store/listed-paths';
import { inBatches } from './batches';
import { entryOf, hasChanged, isLongerThanSent, type Sighting } from './reconciliation';
import { addToTallies, emptyTally } from './usage';

export interface InventoryOptions {
  records: InventoryRows;
  api: Pick<FileStoreApi, 'describe-files' | 'take-changes'>;
}

function familiesIn(sightings: readonly Sighting[]): string[] {
  return sightings.flatMap(({ file, known }) => [file?.family ?? [], known?.family ?? []].flat());
}

/**
 * What the store holds, kept in the rows with a tally for each folder, so that usage is known without looking at any
 * file. It is the only writer of those rows. StorageService owns it, for as long as the peer runs.
 */
export class Inventory {
  /** By folder. */
  readonly folders$ = new BehaviorSubject<ReadonlyMap<string, FolderRecord>>(new Map());
  /** All that each refresh has looked at. A family that has changed, or that is longer than sent, is there whole. */
  readonly seen$ = new Subject<readonly Sighting[]>();
  /** The store has told of these, and they have yet to be saved. */
  private readonly changed = new Set<string>();
  private readonly turns = new SerialQueue();

  constructor(private readonly options: InventoryOptions) {}

  async load(): Promise<void> {
    const records = await this.options.records['get-folder-records']();
    this.folders$.next(new Map(records.map((record) => [record.folder, record])));
  }

  /** Takes in what has changed in the store since the last time. */
  catchUp(): Promise<void> {
    return this.turns.run('changes', async () => {
      for (let more = true; more;) {
        const changes = await this.options.api['take-changes']({ limit: INVENTORY_BATCH });
        for (const path of changes.paths) this.changed.add(path);
        await this.refresh([...this.changed]);
        this.changed.clear();
        more = changes.more;
      }
    });
  }

  /** Looks at these paths afresh, and saves what has changed. With `wholeFamilies`, it also gives all their relatives. */
  refresh(paths: readonly string[], wholeFamilies = false): Promise<Sighting[]> {
    return this.turns.run('rows', async () => {
      const seen = new Map<string, Sighting>();
      const families = new Set<string>();
      // A family's bytes count once, so a change to one member needs all of them, and they may have changed too.
      for (let next = paths; next.length > 0;) {
        for (const sighting of await inBatches(next, (batch) => this.look(batch))) seen.set(sighting.path, sighting);
        const matters = (one: Sighting): boolean =>
          wholeFamilies || hasChanged(one) || isLongerThanSent(one) || families.has(one.known?.family ?? '');
        const added = familiesIn([...seen.values()].filter(matters)).filter((family) => !families.has(family));
        for (const family of added) families.add(family);
        const members = await inBatches(added, (batch) =>
          this.options.records['get-inventory-families']({ families: batch }),
        );
        next = members.map(({ path }) => path).filter((path) => !seen.has(path));
      }
      const sightings = [...seen.values()];
      if (sightings.some(hasChanged)) await this.save(sightings);
      this.seen$.next(sightings);
      return sightings;
    });
  }

  amend(folder: string, change: (record: FolderRecord) => Partial<FolderRecord>): Promise<void> {
    return this.turns.run('rows', () => {
      const record = this.recordOf(folder);
      return this.write([], [], [{ ...record, ...change(record) }]);
    });
  }

  /** For a folder that has been emptied. Its record stays in the rows, until it goes with its conversation. */
  async forget(folder: string): Promise<void> {
    // A count that is under way could otherwise add an entry behind the pages below.
    await this.catchUp();
    for (let after: string | undefined = ''; after !== undefined;) {
      const page: InventoryEntry[] = await this.options.records['get-inventory-page']({
        folder,
        after,
        limit: INVENTORY_BATCH,
      });
      await this.refresh(page.map(({ path }) => path));
      after = page.at(-1)?.path;
    }
    this.folders$.next(new Map([...this.folders$.value].filter(([other]) => other !== folder)));
  }

  idle(): Promise<void> {
    return this.turns.idle();
  }

  private async look(paths: string[]): Promise<Sighting[]> {
    const { api, records } = this.options;
    // The rows are read last: a file that is there then has its row, if it is ever to have one, or is `recent`.
    const files = new Map((await api['describe-files']({ paths })).map((file) => [file.path, file]));
    const known = new Map((await records['get-inventory-entries']({ paths })).map((entry) => [entry.path, entry]));
    const ids = paths.filter((path) => files.has(path) || known.has(path)).map((path) => partsOf(path).fileId);
    const found = await inBatches(ids, (batch) => records['get-attachments-by-id']({ ids: batch }));
    const rows = new Map(found.map((row) => [row.id, row]));
    return paths.map((path) => ({
      path,
      file: files.get(path),
      known: known.get(path),
      row: rows.get(partsOf(path).fileId),
    }));
  }

  /** What has not changed is taken away and added again, so it does not matter that its family may be incomplete. */
  private save(sightings: readonly Sighting[]): Promise<void> {
    const records = new Map<string, FolderRecord>();
    const tallyOf = (folder: string): FolderRecord['tally'] => {
      const old = this.recordOf(folder);
      const record = records.get(folder) ?? { ...old, tally: { ...old.tally, byKind: { ...old.tally.byKind } } };
      records.set(folder, record);
      return record.tally;
    };
    addToTallies(
      sightings.flatMap(({ known }) => known ?? []),
      -1,
      tallyOf,
    );
    addToTallies(
      sightings.flatMap((one) => entryOf(one) ?? []),
      1,
      tallyOf,
    );
    const changed = sightings.filter(hasChanged);
    const gone = changed.filter((one) => !entryOf(one)).map(({ path }) => path);
    return this.write(
      changed.flatMap((one) => entryOf(one) ?? []),
      gone,
      [...records.values()],
    );
  }

  private async write(put: InventoryEntry[], remove: string[], folders: FolderRecord[]): Promise<void> {
    await this.options.records['save-inventory']({ put, remove, folders });
    this.folders$.next(new Map([...this.folders$.value, ...folders.map((record) => [record.folder, record] as const)]));
  }

  private recordOf(folder: string): FolderRecord {
    return (
      this.folders$.value.get(folder) ?? {
        folder,
        conversationId: folder.slice(folder.indexOf('/') + 1),
        tally: emptyTally(),
      }
    );
  }
}
