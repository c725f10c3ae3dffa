import { rm, stat } from 'node:fs/promises';
import { join, posix } from 'node:path';
import { setImmediate } from 'node:timers/promises';
import { errorKind } from '../../shared-kernel/errors/ferry-error';
import { hasRoot } from '../../shared-kernel/files/attachment-path';
import { safeFileName } from '../../shared-kernel/files/safe-file-name';
import { planTree } from '../../shared-kernel/files/tree-plan';
import { randomHex } from '../../shared-kernel/ids';
import type { FileToPlace, Placement } from '../../shared-kernel/ipc/places-contract';
import { PIECE_BYTES } from '../../shared-kernel/limits';
import type { PieceStore } from '../../shared-kernel/store/piece-store';
import { partPath } from '../../shared-kernel/store/store-paths';
import type { Volume } from '../../shared-kernel/store/volume';
import { closing } from '../../shared-kernel/store/volume-io';
import { eachAtOnce } from '../saving/each-at-once';
import type { VerifiedCopy } from '../saving/verified-copy';
import { diskOf, ensureFolder, type FolderOnDisk } from './disks';
import { draftPlanOf } from './draft-folder';
import type { PlaceCheck } from './place-check';
import type { Place, PlacedFile } from './place-index';
import { partOf, type Located, type PlacedFiles } from './placed-files';
import { openPart } from './placed-volume';

/** Rows in one transaction, during which the engine moves no bytes. */
const ROWS_AT_ONCE = 2000;
const MOVES_AT_ONCE = 4;

export interface PlacingParts {
  placed: PlacedFiles;
  check: PlaceCheck;
  store: PieceStore;
  /** The profile's own volume, beneath the places. */
  profile: Volume;
  copy: VerifiedCopy;
  /** Aborts when the engine stops. */
  signal: AbortSignal;
}

interface Wish {
  file: FileToPlace;
  path: string[];
}

function traitColumns({ modifiedAt = null, executable }: FileToPlace): Pick<PlacedFile, 'modifiedAt' | 'executable'> {
  return { modifiedAt, executable: executable ? 1 : 0 };
}

function rowOf({ file, path }: Wish, place: Place): PlacedFile {
  const { relativePath } = file;
  return { relativePath, placeId: place.id, inside: path.join('/'), ...traitColumns(file), state: 'coming', stamp: '' };
}

/** See `amend-places`. */
export function amend({ index }: PlacedFiles, { transferId, files, shape }: Placement): void {
  const amended = files.flatMap((file) => {
    const row = index.file(file.relativePath);
    return row?.state === 'coming' ? { ...row, ...traitColumns(file) } : [];
  });
  if (amended.length > 0) index.saveFiles(amended);
  const place = index.folderOf(transferId);
  if (shape && place?.kind === 'draft')
    index.savePlace(place, JSON.stringify(draftPlanOf(shape.name, files.length, planTree({ ...shape, files }))));
}

/** Decides where the files of one request go, and moves there what is here of them already. It lives for that request. */
export class Placing {
  constructor(
    private readonly parts: PlacingParts,
    private readonly request: Placement,
  ) {}

  async run(folder: FolderOnDisk): Promise<void> {
    const { placed } = this.parts;
    const { place, plan, wishes } = await this.choosePlace(folder);
    placed.filling.add(place.id);
    try {
      const inProfile = await this.pathsInProfile();
      // These go first: if they have filled the profile's disk, the index can't be written until they have left it.
      for (const wish of wishes) {
        const { relativePath } = wish.file;
        if (!inProfile.has(partPath(relativePath)) || placed.find(relativePath)) continue;
        await this.replacing(wish.file, { file: rowOf(wish, place), place }, (to) => this.carryPart(to));
      }
      placed.index.savePlace(place, plan);
      const hasBytes = ({ file: { relativePath, isComplete } }: Wish): boolean =>
        isComplete || inProfile.has(relativePath) || !!placed.find(relativePath);
      const begun: Wish[] = [];
      for (let start = 0; start < wishes.length; start += ROWS_AT_ONCE) {
        const fresh: PlacedFile[] = [];
        for (const wish of wishes.slice(start, start + ROWS_AT_ONCE)) {
          if (hasBytes(wish)) begun.push(wish);
          else fresh.push(rowOf(wish, place));
        }
        placed.index.saveFiles(fresh);
        await setImmediate();
      }
      await eachAtOnce(begun, MOVES_AT_ONCE, (wish) => this.move(wish.file, { file: rowOf(wish, place), place }));
      await placed.nameFolder(place.id);
    } finally {
      placed.filling.delete(place.id);
      await placed.dropIfEmpty(place.id);
    }
  }

  private async choosePlace(folder: FolderOnDisk): Promise<{ place: Place; plan?: string; wishes: Wish[] }> {
    const { transferId, files, shape, to } = this.request;
    const tree = shape && planTree({ ...shape, files });
    const wishes = tree
      ? [...tree.files, ...tree.links.flatMap(({ copy, path }) => (copy ? { file: copy, path } : []))]
      : files.map((file) => ({ file, path: [safeFileName(file.name)] }));
    const plan = tree && JSON.stringify(draftPlanOf(shape.name, files.length, tree));

    // A folder that was begun is carried on, and one that has lost a file gets it back.
    const earlier = tree && !to ? this.parts.placed.index.folderOf(transferId) : undefined;
    if (earlier?.kind === 'draft') return { place: earlier, plan, wishes };
    if (earlier && (await stat(earlier.path).catch(() => undefined))) return { place: earlier, wishes };

    await ensureFolder(folder);
    const common = { id: randomHex(16), transferId, disk: await diskOf(folder.path) };
    if (!tree) return { place: { ...common, kind: 'loose', path: folder.path }, wishes };
    return { place: { ...common, kind: 'draft', path: join(folder.path, `Ferry-${randomHex(6)}.part`) }, plan, wishes };
  }

  /** One listing of each bucket costs far less than asking after each file of a large folder. */
  private async pathsInProfile(): Promise<Set<string>> {
    const paths = new Set<string>();
    for (const bucket of new Set(this.request.files.map(({ relativePath }) => posix.dirname(relativePath))))
      for (const name of await this.parts.profile.names(bucket)) paths.add(`${bucket}/${name}`);
    return paths;
  }

  private async move(file: FileToPlace, to: Located): Promise<void> {
    const { placed, check, signal } = this.parts;
    signal.throwIfAborted();
    const from = placed.find(file.relativePath);
    const isOfUse = from?.file.state === 'coming' || (from && (await check.stateOf(file))?.state === 'here');
    // Only a draft must gather all its files, and only "Download to…" takes one from where it was going.
    const mayStay = from?.place.id === to.place.id || (to.place.kind !== 'draft' && !this.request.to);
    if (isOfUse && mayStay) return;
    await this.replacing(file, to, async () => {
      if ((!from || isOfUse) && (await this.copyWhole(file, to))) return this.takeWhole(to);
      await this.carryPart(to);
      placed.index.saveFiles([to.file]);
    });
    if (from && from.place.id !== to.place.id) await placed.clearAfter(from);
  }

  /** If `fill` fails, the file stays where it was, and nothing is left where it was going. */
  private async replacing(file: FileToPlace, to: Located, fill: (to: Located) => Promise<void>): Promise<void> {
    await this.parts.store.closeDownload(file);
    try {
      await fill(to);
    } catch (error) {
      if (this.parts.placed.find(file.relativePath)?.place.id !== to.place.id) await rm(partOf(to), { force: true });
      throw error;
    }
  }

  private async copyWhole(file: FileToPlace, to: Located): Promise<boolean> {
    const { store, copy, signal } = this.parts;
    if (!hasRoot(file) || !(await store.exists(file))) return false;
    await ensureFolder(to.place);
    await rm(partOf(to), { force: true });
    try {
      await copy.toFile(file, partOf(to), () => signal.throwIfAborted());
      return true;
    } catch (error) {
      if (errorKind(error) !== 'lost') throw error;
      await rm(partOf(to), { force: true });
      return false;
    }
  }

  private async takeWhole(to: Located): Promise<void> {
    const { placed, profile, store } = this.parts;
    await placed.finish(to);
    await profile.remove(to.file.relativePath);
    store.changes.note(to.file.relativePath);
  }

  /** What has arrived so far goes along, and its note of progress stays true. */
  private async carryPart(to: Located): Promise<void> {
    const { profile, store, signal } = this.parts;
    const part = partPath(to.file.relativePath);
    const source = await store.volume.openToRead(part);
    if (source) {
      await closing(source, async () =>
        closing(await openPart(to), async (target) => {
          const buffer = Buffer.allocUnsafeSlow(PIECE_BYTES);
          for (let at = 0, length; (length = await source.read(buffer, at)) > 0; at += length) {
            signal.throwIfAborted();
            await target.write(buffer.subarray(0, length), at);
          }
          await target.flush();
        }),
      );
    }
    await profile.remove(part);
    store.changes.note(part);
  }
}
