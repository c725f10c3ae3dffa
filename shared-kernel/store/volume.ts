export interface VolumeFile {
  /** Fills `into` from `offset`, and gives the count: short only at the end of the file. */
  read(into: Uint8Array, offset: number): Promise<number>;
  /**
   * Writes all of `bytes`, at any offset. The caller may reuse them once this settles.
   * `sha256` is their hash, if the caller has just worked it out: it spares the vault a second pass.
   */
  write(bytes: Uint8Array, offset: number, sha256?: Uint8Array): Promise<void>;
  /** Makes every finished write survive a power cut. */
  flush(): Promise<void>;
  close(): Promise<void>;
}

export interface ListedFile {
  path: string;
  size: number;
  /** The same for files that share their bytes. */
  family?: string;
}

/**
 * Where a PieceStore keeps its bytes. Paths are relative, with `/`. A file may be open several times at once, and
 * stays usable across a rename. Running out of room is a FerryError with the code `disk-full`, and bytes that
 * the volume itself knows to be wrong are one with the code `damaged`.
 */
export interface Volume {
  /** Undefined if there is no such file. */
  openToRead(path: string): Promise<VolumeFile | undefined>;
  /** For reading too. Creates the file and its folders if need be, and keeps what it already holds. */
  openToWrite(path: string): Promise<VolumeFile>;
  size(path: string): Promise<number | undefined>;
  /** Replaces `to`, which is in the same folder. */
  rename(from: string, to: string): Promise<void>;
  /** Removes a file, or a folder with all in it, if it is there. */
  remove(path: string): Promise<void>;
  /** Rejects with `disk-full`, and a message that names the limit, unless a file, or this one, can grow so much. */
  ensureRoom(bytes: number, path?: string): Promise<void>;
  /** The files and folders that are directly in a folder; none if there is no such folder. It looks at none of them. */
  names(folder: string): Promise<string[]>;
  /** Undefined if there is no such file. */
  describe(path: string): Promise<ListedFile | undefined>;
  /**
   * Replaces `to` with a file that shares the bytes of `from`, or gives false if it can't. Removing either leaves the
   * other. Only write past the end of such a file, or bytes that it already has: the other may see the write.
   */
  link?(from: string, to: string): Promise<boolean>;
  /** Whether it has been linked, and so may have been made longer by a revision that shares its bytes. */
  isShared?(path: string): Promise<boolean>;
  /** Cuts off what such a revision added, unless the bytes are shared by more than the `members` known of. */
  trim?(path: string, size: number, members: number): Promise<void>;
}

export type Sha256 = (bytes: Uint8Array) => Uint8Array | Promise<Uint8Array>;
