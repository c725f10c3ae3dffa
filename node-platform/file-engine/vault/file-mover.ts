import { PIECE_BYTES } from '../../../shared-kernel/limits';
import { isEditedPath, sparePath, STORE_FOLDERS } from '../../../shared-kernel/store/store-paths';
import type { ListedFile, VolumeFile } from '../../../shared-kernel/store/volume';
import { closing, unlessDamaged } from '../../../shared-kernel/store/volume-io';
import type { Home, RoutedVolume } from './routed-volume';

export interface Move {
  from: Home;
  to: Home;
  /** Other programs could not reach the person's edited files inside the vault, so they stay out of it. */
  leavesEdits: boolean;
  /** Makes a new name in `to` survive a power cut. */
  settle(path: string): Promise<void>;
  signal: AbortSignal;
}

async function filesUnder(home: Home, folder: string): Promise<ListedFile[]> {
  const files: ListedFile[][] = [];
  for (const name of await home.names(folder)) {
    const file = await home.describe(`${folder}/${name}`);
    files.push(file ? [file] : await filesUnder(home, `${folder}/${name}`));
  }
  return files.flat();
}

/** Moves every file between the plain folders and the vault. It keeps no state on disk: what is left says it all. */
export class FileMover {
  readonly progress = { done: 0, size: 0 };
  /** For files that share their bytes: the one that has moved first. */
  private readonly firstOfFamily = new Map<string, string>();
  private readonly buffer = Buffer.alloc(PIECE_BYTES);
  private readonly zeros = Buffer.alloc(PIECE_BYTES);

  constructor(
    private readonly volume: RoutedVolume,
    private readonly move: Move,
  ) {}

  async run(): Promise<void> {
    // A download that finishes meanwhile has a name that the last list lacked.
    for (let left = await this.left(); left.length > 0; left = await this.left()) {
      this.progress.size = left.reduce((sum, { size }) => sum + size, this.progress.done);
      for (const file of left) await this.volume.hold(file.path, () => this.moveOne(file));
    }
  }

  private async left(): Promise<ListedFile[]> {
    const files: ListedFile[][] = [];
    // With nothing renamed during the listing, no file can slip past it.
    await this.volume.hold(undefined, async () => {
      for (const folder of STORE_FOLDERS) files.push(await filesUnder(this.move.from, folder));
    });
    return files.flat().filter(({ path }) => !(this.move.leavesEdits && isEditedPath(path)));
  }

  private async moveOne({ path, family }: ListedFile): Promise<void> {
    const { from, to, signal } = this.move;
    signal.throwIfAborted();
    const size = await from.size(path);
    if (size === undefined) return;
    const done = this.progress.done + size;
    // A spare is what an interrupted move in the other direction left.
    if (!path.endsWith(sparePath(''))) {
      const twin = family && this.firstOfFamily.get(family);
      if (!twin || (await to.size(twin)) !== size || !(await to.link(twin, path)))
        await this.copy(path, size, !!family);
      if (family) this.firstOfFamily.set(family, path);
      await this.move.settle(path);
    }
    await from.remove(path);
    this.progress.done = done;
  }

  private async copy(path: string, size: number, shared: boolean): Promise<void> {
    const { from, to } = this.move;
    const spare = sparePath(path);
    // Linking is what marks a file as shared, and it needs the spare name for itself.
    const draft = shared ? sparePath(spare) : spare;
    await to.ensureRoom(size);
    const source = await from.openToRead(path);
    if (!source) return;
    try {
      await closing(source, async () => {
        await to.remove(draft);
        await closing(await to.openToWrite(draft), (target) => this.pour(source, target, size));
      });
      if (!shared || !(await to.link(draft, path))) await to.rename(draft, path);
    } finally {
      await to.remove(draft);
    }
  }

  private async pour(source: VolumeFile, target: VolumeFile, size: number): Promise<void> {
    for (let at = 0; at < size; at += PIECE_BYTES) {
      this.move.signal.throwIfAborted();
      const bytes = this.buffer.subarray(0, Math.min(PIECE_BYTES, size - at));
      // A damaged chunk must not hold up the rest. Its piece fails its hash later, and is fetched again.
      bytes.fill(0, (await source.read(bytes, at).catch(unlessDamaged)) ?? 0);
      // The gaps of an unfinished download stay gaps.
      if (at + bytes.length === size || !bytes.equals(this.zeros)) await target.write(bytes, at);
      this.progress.done += bytes.length;
    }
    await target.flush();
  }
}
