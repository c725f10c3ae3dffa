import { FerryError } from '../../../shared-kernel/errors/ferry-error';
import { isEditedPath } from '../../../shared-kernel/store/store-paths';
import type { ListedFile, Volume, VolumeFile } from '../../../shared-kernel/store/volume';

export type Home = Required<Volume>;

interface Opened {
  path: string;
  writable: boolean;
  /** Absent once the file has moved, until it is next used. */
  file?: Promise<VolumeFile>;
}

function covers(path: string, other: string): boolean {
  return other === path || other.startsWith(`${path}/`);
}

/**
 * Sends each operation to the plain files or to the vault, so that files can move from one to the other while they
 * are being read and downloaded. A file that is in both is the one in `leaving`, whose removal is what ends its move.
 * A file that the person has edited stays among the plain files, even with the vault on.
 */
export class RoutedVolume implements Home {
  private readonly opened = new Set<Opened>();
  private readonly running = new Set<Promise<unknown>>();
  private held: { path: string | undefined; released: Promise<unknown> } | undefined;
  private home: Home;
  private leaving: Home | undefined;

  constructor(private readonly plain: Home) {
    this.home = plain;
  }

  /** New files go to `home` from now on. */
  route(home: Home, leaving?: Home): Promise<void> {
    return this.hold(undefined, async () => {
      this.home = home;
      this.leaving = leaving;
    });
  }

  /** Runs `task` while nothing else uses this file, or any file. Whoever has it open then opens it again. */
  async hold(path: string | undefined, task: () => Promise<void>): Promise<void> {
    while (this.held) await this.held.released;
    const work = Promise.allSettled(this.running).then(async () => {
      for (const opened of this.opened) {
        const file = opened.path === path && (await opened.file?.catch(() => undefined));
        if (!file) continue;
        opened.file = undefined;
        await file.close();
      }
      await task();
    });
    this.held = { path, released: Promise.allSettled([work]).then(() => (this.held = undefined)) };
    return work;
  }

  openToRead(path: string): Promise<VolumeFile | undefined> {
    return this.at(path, async (home) => {
      const file = await home.openToRead(path);
      return file && this.track({ path, writable: false, file: Promise.resolve(file) });
    });
  }

  openToWrite(path: string): Promise<VolumeFile> {
    return this.at(path, async (home) =>
      this.track({ path, writable: true, file: Promise.resolve(await home.openToWrite(path)) }),
    );
  }

  size(path: string): Promise<number | undefined> {
    return this.at(path, (home) => home.size(path));
  }

  isShared(path: string): Promise<boolean> {
    return this.at(path, (home) => home.isShared(path));
  }

  trim(path: string, size: number, members: number): Promise<void> {
    return this.at(path, (home) => home.trim(path, size, members));
  }

  rename(from: string, to: string): Promise<void> {
    return this.use([from, to], async () => {
      const home = await this.homeOf(from);
      await home.rename(from, to);
      for (const opened of this.opened) if (opened.path === from) opened.path = to;
      if (this.leaving && home !== this.leaving) await this.leaving.remove(to);
    });
  }

  link(from: string, to: string): Promise<boolean> {
    // While files are on the move, the two could be on different sides.
    return this.use([from, to], async () => !this.leaving && this.home.link(from, to));
  }

  remove(path: string): Promise<void> {
    return this.use([path], async () => {
      await this.home.remove(path);
      await this.leaving?.remove(path);
      if (isEditedPath(path)) await this.plain.remove(path);
    });
  }

  names(folder: string): Promise<string[]> {
    return this.use([folder], async () => {
      const names: string[][] = [];
      // The side that files leave comes first, so that none can slip between the two.
      for (const home of new Set([this.leaving ?? this.plain, this.home])) names.push(await home.names(folder));
      return [...new Set(names.flat())];
    });
  }

  describe(path: string): Promise<ListedFile | undefined> {
    return this.at(path, (home) => home.describe(path));
  }

  ensureRoom(bytes: number): Promise<void> {
    return this.home.ensureRoom(bytes);
  }

  /** Runs `action` on the side that has the file, which stays there until it is done. */
  at<T>(path: string, action: (home: Home) => Promise<T>): Promise<T> {
    return this.use([path], async () => action(await this.homeOf(path)));
  }

  private async homeOf(path: string): Promise<Home> {
    if (isEditedPath(path) && (await this.plain.size(path)) !== undefined) return this.plain;
    return this.leaving && (await this.leaving.size(path)) !== undefined ? this.leaving : this.home;
  }

  private track(opened: Opened): VolumeFile {
    this.opened.add(opened);
    const using = <T>(action: (file: VolumeFile) => Promise<T>): Promise<T> =>
      this.use(opened, () => (opened.file ??= this.reopen(opened)).then(action));
    return {
      read: (into, offset) => using((file) => file.read(into, offset)),
      write: (bytes, offset, sha256) => using((file) => file.write(bytes, offset, sha256)),
      flush: () => using((file) => file.flush()),
      close: async () => {
        this.opened.delete(opened);
        await (await opened.file?.catch(() => undefined))?.close();
      },
    };
  }

  private async reopen({ path, writable }: Opened): Promise<VolumeFile> {
    const home = await this.homeOf(path);
    const file = (await home.size(path)) !== undefined && (await home[writable ? 'openToWrite' : 'openToRead'](path));
    if (!file) throw new FerryError('lost.deleted');
    return file;
  }

  private async use<T>(what: readonly string[] | Opened, action: () => Promise<T>): Promise<T> {
    while (this.held && this.isHeld('path' in what ? [what.path] : what)) await this.held.released;
    const work = action();
    this.running.add(work);
    try {
      return await work;
    } finally {
      this.running.delete(work);
    }
  }

  private isHeld(paths: readonly string[]): boolean {
    const held = this.held?.path;
    return held === undefined || paths.some((path) => covers(path, held));
  }
}
