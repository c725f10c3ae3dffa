export interface VolumeFile {
  /** Fills `into` from `offset`, and gives the count: short only at the end of the file. */
  read(into: Uint8Array, offset: number): Promise<number>;
  /** Writes all of `bytes`, at any offset. The caller may reuse them once this settles. */
  write(bytes: Uint8Array, offset: number): Promise<void>;
  /** Makes every finished write survive a power cut. */
  flush(): Promise<void>;
  close(): Promise<void>;
}

/**
 * Where a PieceStore keeps its bytes. Paths are relative, with `/`. A file may be open several times at once, and
 * stays usable across a rename. Running out of room is a FerryError with the code `disk-full`.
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
  /** Rejects with `disk-full`, and a message that names the limit, unless a file can grow by this much. */
  ensureRoom(bytes: number): Promise<void>;
}

export type Sha256 = (bytes: Uint8Array) => Uint8Array | Promise<Uint8Array>;
