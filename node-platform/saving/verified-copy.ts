import { hash } from 'node:crypto';
import { constants } from 'node:fs';
import { chmod, copyFile, open, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { errorKind, FerryError } from '../../shared-kernel/errors/ferry-error';
import { storedFileOf, type StoredFile } from '../../shared-kernel/files/attachment-path';
import type { FileToSave } from '../../shared-kernel/ipc/shell-contract';
import { MIB, PIECE_BYTES } from '../../shared-kernel/limits';
import { PieceHashes } from '../../shared-kernel/store/piece-hashes';
import type { PieceReader, PieceStore } from '../../shared-kernel/store/piece-store';
import type { VolumeFile } from '../../shared-kernel/store/volume';
import { closing } from '../../shared-kernel/store/volume-io';
import { volumeFile } from '../file-engine/disk-volume';
import { readOrigin } from '../file-engine/originals';
import { eachAtOnce } from './each-at-once';
import { NEW_FILE_MODE } from './disk-traits';

const RUN_BYTES = 2 * MIB;
/** So that one run is hashed while another is read and others are written. */
const RUNS_AT_ONCE = 4;
/** Flushing behind the writes keeps progress true to the disk, and leaves little to wait for at the end. */
const FLUSH_EVERY_BYTES = 64 * MIB;

/** Told of bytes as they are copied. It stops the copy by throwing. */
export type OnBytes = (count: number) => void;

function* runsOf(size: number): Generator<{ offset: number; length: number }> {
  for (let offset = 0; offset < size; offset += RUN_BYTES) yield { offset, length: Math.min(RUN_BYTES, size - offset) };
}

function explainLoss({ name }: FileToSave, error: unknown): unknown {
  return ['lost', 'not-yet'].includes(errorKind(error)) ? new FerryError('lost.while-saving', { name }) : error;
}

/** Gives out stored files' bytes, every piece checked against the signed root. The file engine owns one. */
export class VerifiedCopy {
  private readonly hashes: PieceHashes;

  constructor(
    private readonly store: PieceStore,
    private readonly profileDir: string,
  ) {
    this.hashes = new PieceHashes(store.volume, (bytes) => hash('sha256', bytes, 'buffer'));
  }

  /** Makes a new file, and flushes it. */
  async toFile(file: FileToSave, path: string, onBytes: OnBytes): Promise<void> {
    try {
      if (file.size >= RUN_BYTES && (await this.clone(file, path, onBytes))) return;
      const reader = await this.read(file);
      try {
        await closing(volumeFile(await open(path, 'wx+')), (target) => pour(reader, target, file.size, onBytes));
      } finally {
        await reader.close();
      }
    } catch (error) {
      throw explainLoss(file, error);
    }
  }

  async *bytesOf(file: FileToSave, onBytes: OnBytes): AsyncGenerator<Uint8Array, void> {
    let reader: PieceReader | undefined;
    try {
      reader = await this.read(file);
      for (const { offset, length } of runsOf(file.size)) {
        yield await reader.read(offset / PIECE_BYTES, Buffer.allocUnsafeSlow(length), Math.ceil(length / PIECE_BYTES));
        onBytes(length);
      }
    } catch (error) {
      throw explainLoss(file, error);
    } finally {
      await reader?.close();
    }
  }

  /** Nobody checks these bytes after us, so not even an original that looks untouched is taken on trust. */
  private read(file: StoredFile): Promise<PieceReader> {
    return this.store.openReader(storedFileOf(file), { checkAll: true });
  }

  /** Makes a reflink, which shares the disk's blocks until one side changes. Gives false, and leaves nothing, if it can't. */
  private async clone(file: StoredFile, path: string, onBytes: OnBytes): Promise<boolean> {
    // A file in the vault is at neither path.
    const source = (await readOrigin(this.store.volume, file))?.path ?? join(this.profileDir, file.relativePath);
    const flags = constants.COPYFILE_FICLONE_FORCE | constants.COPYFILE_EXCL;
    const isCloned = await copyFile(source, path, flags).then(
      () => true,
      () => false,
    );
    if (!isCloned) return false;
    if (await this.adoptClone(file, path, onBytes)) return true;
    // The ordinary copy then meets the same fault, and the store reports it.
    await rm(path);
    return false;
  }

  /** It is the clone that is checked, since its source could change at any time. */
  private async adoptClone(file: StoredFile, path: string, onBytes: OnBytes): Promise<boolean> {
    // It has the mode of its source, which is private and may be read-only.
    await chmod(path, NEW_FILE_MODE);
    const handle = await open(path, 'r+');
    return closing(volumeFile(handle), async (clone) => {
      if ((await handle.stat()).size < file.size) return false;
      // A later revision may have added to the source.
      await handle.truncate(file.size);
      const buffer = Buffer.allocUnsafeSlow(RUN_BYTES);
      for (const { offset, length } of runsOf(file.size)) {
        const bytes = buffer.subarray(0, length);
        await clone.read(bytes, offset);
        if (!(await this.hashes.verifyRun(file, offset / PIECE_BYTES, bytes))) return false;
        onBytes(length);
      }
      await handle.sync();
      return true;
    });
  }
}

async function pour(reader: PieceReader, target: VolumeFile, size: number, onBytes: OnBytes): Promise<void> {
  const spare: Uint8Array[] = [];
  await eachAtOnce(runsOf(size), RUNS_AT_ONCE, async ({ offset, length }) => {
    const buffer = spare.pop() ?? Buffer.allocUnsafeSlow(Math.min(size, RUN_BYTES));
    const bytes = await reader.read(offset / PIECE_BYTES, buffer, Math.ceil(length / PIECE_BYTES));
    const writes: Promise<void>[] = [];
    // By the piece, which is what the volume can write past the system's cache.
    for (let at = 0; at < length; at += PIECE_BYTES)
      writes.push(target.write(bytes.subarray(at, at + PIECE_BYTES), offset + at));
    await Promise.all(writes);
    spare.push(buffer);
    if ((offset + length) % FLUSH_EVERY_BYTES === 0) await target.flush();
    onBytes(length);
  });
  await target.flush();
}
