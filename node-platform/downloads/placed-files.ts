import type { Stats } from 'node:fs';
import { mkdir, rename, rm, stat } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { Subject } from 'rxjs';
import { hashText } from '../../shared-kernel/ids';
import type { FileStoreEvent } from '../../shared-kernel/ipc/file-store-contract';
import { parseJson } from '../../shared-kernel/json';
import { SerialQueue } from '../../shared-kernel/scheduling/serial-queue';
import type { OpenOriginal } from '../../shared-kernel/store/piece-store';
import { flushFolder } from '../durable-files';
import { applyTraits } from '../saving/disk-traits';
import { markAsDownloaded } from '../saving/download-mark';
import { eachAtOnce } from '../saving/each-at-once';
import { moveToFreeName } from '../saving/free-name';
import { completeDraft, discardDraft, draftPlanSchema } from './draft-folder';
import type { Place, PlacedFile, PlaceIndex } from './place-index';

const STATS_AT_ONCE = 4;

export interface Located {
  file: PlacedFile;
  place: Place;
}

/** It leaves out the inode, which FAT changes at every mount. Reading checks each piece whatever this says. */
export function stampOf({ size, mtimeMs }: Stats): string {
  return `${size}:${mtimeMs}`;
}

export function pathOf({ file, place }: Located): string {
  return join(place.path, file.inside);
}

/** Beside where it is going, so that finishing it copies nothing. */
export function partOf({ file, place }: Located): string {
  return join(place.path, `Ferry-${hashText(place.id + file.relativePath).slice(0, 12)}.part`);
}

/**
 * The life of downloads outside the profile, from part file to name. What has its name is the person's own: nothing here
 * writes to it, renames it or removes it. The file engine owns one.
 */
export class PlacedFiles {
  readonly events$ = new Subject<FileStoreEvent>();
  /** Places that files are being moved into, and so must stay though they have none yet. */
  readonly filling = new Set<string>();
  private readonly turns = new SerialQueue();

  constructor(readonly index: PlaceIndex) {}

  find(relativePath: string): Located | undefined {
    const file = this.index.file(relativePath);
    const place = file && this.index.placeOf(file);
    return file && place && { file, place };
  }

  /** Opens a file once more if the first try failed, since its folder may have been given its name just then. */
  opening(open: OpenOriginal): OpenOriginal {
    return async (file) =>
      (await open(file)) ?? (this.index.file(file.relativePath)?.state === 'whole' ? open(file) : undefined);
  }

  /** Gives a whole, flushed part file its name. */
  async finish(located: Located): Promise<void> {
    const { file, place } = located;
    const [part, wanted] = [partOf(located), pathOf(located)];
    const isDraft = place.kind === 'draft';
    // On macOS one mark on the top folder reaches all of it.
    if (!isDraft || process.platform === 'win32') await markAsDownloaded(part);
    await applyTraits(part, { modifiedAt: file.modifiedAt, executable: file.executable === 1 });
    const stamp = stampOf(await stat(part));
    if (file.inside.includes('/')) await mkdir(dirname(wanted), { recursive: true });
    if (isDraft) await rename(part, wanted);
    const name = basename(isDraft ? wanted : moveToFreeName(part, wanted));
    const inside = [...file.inside.split('/').slice(0, -1), name].join('/');
    this.index.saveFiles([{ ...file, inside, state: 'whole', stamp }]);
    if (!isDraft) await flushFolder(dirname(wanted));
  }

  /** Gives a draft its name if no file is still to come. With `asItIs`, files that were put elsewhere are not missed. */
  nameFolder(placeId: string, asItIs = false): Promise<void> {
    return this.turns.run(placeId, async () => {
      const { index } = this;
      const place = index.placeOf({ placeId });
      if (place?.kind !== 'draft' || index.has(place, 'coming')) return;
      const plan = parseJson(draftPlanSchema, index.planOf(place) ?? '');
      const files = index.filesIn(place);
      if (!plan || (files.length < plan.fileCount && !asItIs) || !(await this.areThere(files, place))) return;
      await completeDraft(place.path, plan);
      const path = moveToFreeName(place.path, join(dirname(place.path), plan.name));
      index.savePlace({ ...place, kind: 'named', path });
      await flushFolder(dirname(path));
    });
  }

  async forget(located: Located): Promise<void> {
    this.index.removeFile(located.file);
    await this.clearAfter(located);
  }

  /** Removes what a file leaves behind that was never handed over: its part, or its bytes in a draft. */
  async clearAfter(located: Located): Promise<void> {
    const { file, place } = located;
    const left = file.state === 'coming' ? partOf : place.kind === 'draft' ? pathOf : undefined;
    // An unplugged disk must not keep a message from being deleted.
    if (left) await rm(left(located), { force: true }).catch(() => undefined);
    await this.dropIfEmpty(place.id);
  }

  dropIfEmpty(placeId: string): Promise<void> {
    return this.turns.run(placeId, async () => {
      const place = this.index.placeOf({ placeId });
      if (!place || this.filling.has(placeId) || this.index.has(place)) return;
      this.index.removePlace(place);
      if (place.kind === 'draft') await discardDraft(place.path);
    });
  }

  async close(): Promise<void> {
    await this.turns.idle();
    this.index.close();
  }

  /** The person may have deleted from a draft, which must then not pass for whole. */
  private async areThere(files: readonly PlacedFile[], place: Place): Promise<boolean> {
    let areThere = true;
    await eachAtOnce(files, STATS_AT_ONCE, async (file) => {
      if (await stat(pathOf({ file, place })).catch(() => undefined)) return;
      areThere = false;
      this.events$.next({ type: 'file-lost', relativePath: file.relativePath });
    });
    return areThere;
  }
}
