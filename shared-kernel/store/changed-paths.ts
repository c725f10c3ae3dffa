import { isListedPath } from './listed-paths';
import type { Volume } from './volume';

/** Notes which files have changed, so that counting them again needs no look at the rest. Its PieceStore owns it. */
export class ChangedPaths {
  private readonly changed = new Set<string>();
  /** Files that are open for writing, and so may have changed at any time. */
  private readonly writing = new Set<{ path: string }>();

  note(...paths: string[]): void {
    for (const path of paths) if (isListedPath(path)) this.changed.add(path);
  }

  /** Gives up to `limit` paths, and forgets them. */
  take(limit: number): { paths: string[]; more: boolean } {
    if (this.changed.size < limit) for (const { path } of this.writing) this.note(path);
    const paths: string[] = [];
    for (const path of this.changed) {
      this.changed.delete(path);
      if (paths.push(path) === limit) break;
    }
    return { paths, more: paths.length === limit && this.changed.size > this.writing.size };
  }

  /** The same volume, with each change to it noted once it has been made. */
  watch(volume: Volume): Volume {
    const noting = <T>(work: Promise<T>, ...paths: string[]): Promise<T> => work.finally(() => this.note(...paths));
    const [link, trim] = [volume.link?.bind(volume), volume.trim?.bind(volume)];
    return {
      openToRead: (path) => volume.openToRead(path),
      size: (path) => volume.size(path),
      describe: (path) => volume.describe(path),
      names: (folder) => volume.names(folder),
      ensureRoom: (bytes, path) => volume.ensureRoom(bytes, path),
      rename: (from, to) => noting(volume.rename(from, to), from, to),
      remove: (path) => noting(volume.remove(path), path),
      openToWrite: async (path) => {
        const file = await volume.openToWrite(path);
        const writer = { path };
        this.writing.add(writer);
        return {
          read: (into, offset) => file.read(into, offset),
          write: (bytes, offset, sha256) => file.write(bytes, offset, sha256),
          flush: () => file.flush(),
          close: () => noting(file.close(), path).finally(() => this.writing.delete(writer)),
        };
      },
      ...(volume.isShared && { isShared: volume.isShared.bind(volume) }),
      ...(link && { link: (from: string, to: string) => noting(link(from, to), from, to) }),
      ...(trim && { trim: (path: string, size: number, members: number) => noting(trim(path, size, members), path) }),
    };
  }
}
