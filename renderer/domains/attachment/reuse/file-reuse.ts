import { auditTime, buffer, concatMap, filter, Subject } from 'rxjs';
import { storedFileOf, type StoredFile } from '../../../../shared-kernel/files/attachment-path';
import { errorKind, FerryError } from '../../../../shared-kernel/errors/ferry-error';
import type { FileStoreApi, Held } from '../../../../shared-kernel/ipc/file-store-contract';
import { blockCount } from '../../../../shared-kernel/pieces/merkle';
import { span } from '../../../../shared-kernel/pieces/piece-set';
import { allPieces } from '../../../../shared-kernel/pieces/pieces';
import type { Attachment } from '../../../../shared-kernel/records';
import { idInPath } from '../attachment-row';
import type { Catalog } from '../catalog';
import type { Source } from '../ports';
import type { Log } from '../../runtime/log';
import { groupBy } from '../../runtime/group-by';
import type { Timers } from '../../runtime/timers';
import { proveEarlyPieces } from './opening-hashes';
import { baseOf, startRevision } from './revision-start';

const MERGE_BATCH_MS = 500;
/** A folder of identical files must not make each try all the others. */
const MAX_TWINS_TRIED = 4;

export interface FileReuseOptions {
  api: FileStoreApi;
  catalog: Catalog;
  sourcesFor(file: Attachment): readonly Source[];
  /** Whether `twin` may spare the transfer of `file`, which peers can notice. */
  mayStandIn(twin: Attachment, file: Attachment): boolean;
  timers: Timers;
  log: Log;
}

/**
 * Spares transfers and disk space by using what is already here: a twin with the same root, or an earlier revision.
 * There is one for the life of the peer.
 */
export class FileReuse {
  /** For each download that has yet to open and may have a twin: the search that covers it. */
  private readonly planned = new Map<string, Promise<Map<string, Attachment[]>>>();
  private readonly arrived$ = new Subject<Attachment>();

  constructor(private readonly options: FileReuseOptions) {
    const worthMerging$ = this.arrived$.pipe(filter(({ size }) => size > 0));
    worthMerging$
      .pipe(
        buffer(worthMerging$.pipe(auditTime(MERGE_BATCH_MS, options.timers))),
        concatMap((files) => this.merge(files).catch((error: unknown) => this.report('Could not merge files', error))),
      )
      .subscribe();
  }

  /** Call as downloads start. Gives those that can be made from a twin, and so need nobody to be online. */
  async plan(files: readonly Attachment[]): Promise<Attachment[]> {
    const wanted = files.filter(({ state, size }) => state !== 'complete' && size > 0);
    const found = this.twinsOf(wanted, (twin, file) => this.options.mayStandIn(twin, file)).catch((error: unknown) => {
      this.report('Could not look for a copy that is already here', error);
      return new Map<string, Attachment[]>();
    });
    for (const { id } of wanted) this.planned.set(id, found);
    const twins = await found;
    for (const { id } of wanted) if (!twins.get(id)?.length && this.planned.get(id) === found) this.planned.delete(id);
    return wanted.filter(({ id }) => twins.get(id)?.length);
  }

  /** Stands for the store's `open-download`. */
  async open(file: StoredFile): Promise<Held> {
    const { api, catalog } = this.options;
    const id = idInPath(file.relativePath);
    const isCopied = await this.copyTwin(id, file);
    // A copy that failed, as on a full disk, stays planned for the next try.
    this.planned.delete(id);
    if (isCopied) return { have: allPieces(file.size), blocks: span(0, blockCount(file)) };
    const row = this.stillWanted(id);
    const sources = (): readonly Source[] => this.options.sourcesFor(this.stillWanted(id));
    const held = await proveEarlyPieces(api, row, await api['open-download']({ file }), sources);
    const base = await baseOf(row, (other) => catalog.find(other));
    if (!base) return held;
    return startRevision(api, { file: row, base, held }, sources);
  }

  /** For a file that has been sent or received. No peer can tell that it then shares its bytes with another. */
  arrived(file: Attachment): void {
    this.arrived$.next(file);
  }

  private async copyTwin(id: string, file: StoredFile): Promise<boolean> {
    for (const twin of (await this.planned.get(id))?.get(id) ?? []) {
      // Someone may have joined while the download waited for its turn.
      if (!this.options.mayStandIn(twin, this.stillWanted(id))) continue;
      if (await this.succeeds(this.options.api['copy-file']({ file, from: storedFileOf(twin), inPlace: false })))
        return true;
    }
    return false;
  }

  private report(failure: string, error: unknown): void {
    if (errorKind(error) !== 'closed') this.options.log(failure, error);
  }

  private async merge(files: readonly Attachment[]): Promise<void> {
    const unmerged = new Set(files.map(({ id }) => id));
    // Twins that arrive together take turns by id, so that each goes to one that has already had its turn.
    const twins = await this.twinsOf(files, (twin, file) => !unmerged.has(twin.id) || twin.id < file.id);
    for (const file of files.toSorted((a, b) => (a.id < b.id ? -1 : 1))) {
      for (const twin of twins.get(file.id) ?? []) {
        if ((await this.options.catalog.find(file.id))?.state !== 'complete') break;
        if (await this.succeeds(this.options.api['merge-file']({ file: storedFileOf(file), from: storedFileOf(twin) })))
          break;
      }
    }
  }

  private async twinsOf(
    files: readonly Attachment[],
    allowed: (twin: Attachment, file: Attachment) => boolean,
  ): Promise<Map<string, Attachment[]>> {
    if (files.length === 0) return new Map();
    const rows = await this.options.catalog.withRoots(files.map(({ root }) => root));
    const byRoot = groupBy(
      rows.filter(({ state }) => state === 'complete'),
      ({ root }) => root,
    );
    const twinsOf = (file: Attachment): Attachment[] => {
      const twins: Attachment[] = [];
      for (const twin of byRoot.get(file.root) ?? []) {
        if (
          twin.id !== file.id &&
          twin.size === file.size &&
          allowed(twin, file) &&
          twins.push(twin) === MAX_TWINS_TRIED
        )
          break;
      }
      return twins;
    };
    return new Map(files.map((file) => [file.id, twinsOf(file)]));
  }

  /** A twin that has been changed or deleted is simply of no use. */
  private succeeds(call: Promise<void>): Promise<boolean> {
    return call.then(
      () => true,
      (error: unknown) => {
        if (['lost', 'not-yet'].includes(errorKind(error))) return false;
        throw error;
      },
    );
  }

  /** Opening takes several steps here, and a pause or a deletion may come between any two. */
  private stillWanted(id: string): Attachment {
    const row = this.options.catalog.current(id);
    if (row?.state !== 'wanted') throw new FerryError('cancelled.download');
    return row;
  }
}
