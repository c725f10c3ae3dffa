import { filter, firstValueFrom, merge, Subject, timer } from 'rxjs';
import { hasRoot, type StoredFile } from '../files/attachment-path';
import { errorKind, FerryError, problemOf } from '../errors/ferry-error';
import type { FileStoreEvent, Held } from '../ipc/file-store-contract';
import { PIECE_BYTES } from '../limits';
import { blockCount } from '../pieces/merkle';
import { includes, span, subtract, type PieceSet } from '../pieces/piece-set';
import { allPieces, bytesIn } from '../pieces/pieces';
import { SerialQueue } from '../scheduling/serial-queue';
import { ChangedPaths } from './changed-paths';
import { EarlyHashes } from './early-hashes';
import { FileIntake } from './file-intake';
import { earlierProgress, PartialFile } from './partial-file';
import { PieceHashes } from './piece-hashes';
import { seedFrom } from './revision-seed';
import { editedPath, NOTE_KINDS, notePath, notesFolder, partPath, sparePath } from './store-paths';
import type { Sha256, Volume, VolumeFile } from './volume';
import { closing, unlessDamaged } from './volume-io';

const PIECE_WAIT_MS = 2000;

interface WholeFile {
  data: VolumeFile;
  /** It is known not to have been touched since it was hashed, so reading it needs no second hash. */
  unchanged: boolean;
}

/** Opens the original of a file that is served in place, if there is one and it is still long enough. */
export type OpenOriginal = (file: StoredFile) => Promise<WholeFile | undefined>;

export interface PieceReader {
  /** Reads `count` verified pieces, or else one, into the start of `buffer`, and gives that part of it. */
  read(piece: number, buffer: Uint8Array, count?: number): Promise<Uint8Array>;
  close(): Promise<void>;
}

/** Files as verified pieces, on any volume: nothing that a peer sent comes out, or gets its name, until it is verified. */
export class PieceStore {
  readonly events$ = new Subject<FileStoreEvent>();
  readonly changes = new ChangedPaths();
  readonly volume: Volume;
  readonly intake: FileIntake;
  /** Opening, finishing and removing one file happen in the order asked. */
  readonly turns = new SerialQueue();
  private readonly hashes: PieceHashes;
  private readonly downloads = new Map<string, PartialFile>();
  private readonly earlyHashes = new Map<string, EarlyHashes>();
  private readonly arrivals$ = new Subject<{ relativePath: string; piece?: number }>();

  constructor(
    volume: Volume,
    sha256: Sha256,
    private readonly openOriginal?: OpenOriginal,
  ) {
    this.volume = this.changes.watch(volume);
    this.hashes = new PieceHashes(this.volume, sha256);
    this.intake = new FileIntake(this.volume, this.hashes, this.events$);
  }

  openDownload(file: StoredFile): Promise<Held> {
    return this.turns.run(file.relativePath, async () => {
      await this.take(file.relativePath)?.suspend();
      if (!hasRoot(file)) return this.openEarly(file);
      let have = allPieces(file.size);
      const intact = await this.isIntact(file).catch(unlessDamaged);
      if (!intact) {
        // Damage is nobody's edit. As a part file it is checked piece by piece, and only what fails is fetched.
        if (intact === undefined) await this.volume.rename(file.relativePath, partPath(file.relativePath));
        else await this.setAside(file.relativePath);
        const partial = await PartialFile.open(this.volume, this.hashes, file, this.earlyHashes.get(file.relativePath));
        this.downloads.set(file.relativePath, partial);
        have = partial.have;
      }
      for (const [piece] of have) this.arrivals$.next({ relativePath: file.relativePath, piece });
      const unproven = this.downloads.get(file.relativePath)?.unproven;
      return { have, blocks: await this.hashes.heldBlocks(file), ...(!!unproven?.length && { unproven }) };
    });
  }

  writeHashes(file: StoredFile, block: number, bytes: Uint8Array): Promise<void> {
    return this.turns.run(file.relativePath, async () => {
      const partial = this.download(file);
      await this.hashes.write(partial.file, block, bytes);
      for (const [piece] of await partial.prove(block)) this.arrivals$.next({ relativePath: file.relativePath, piece });
    });
  }

  /** `sha256` is for a caller in this process that has just hashed the bytes itself. */
  async writePiece(file: StoredFile, piece: number, bytes: Uint8Array, sha256?: Uint8Array): Promise<void> {
    await this.download(file).write(piece, bytes, sha256);
    this.arrivals$.next({ relativePath: file.relativePath, piece });
  }

  /** Gives an open download what it has in common with the file that it continues, and gives all that it then has. */
  seedDownload(file: StoredFile, base: StoredFile): Promise<PieceSet> {
    const seed = async (): Promise<PieceSet> => {
      const partial = this.download(file);
      const data = (await this.openWhole(base))?.data;
      if (!data) return partial.have;
      const seeded = await closing(data, () => seedFrom(this.volume, this.hashes, partial, { ...base, data }));
      this.downloads.set(file.relativePath, seeded);
      for (const [piece] of seeded.have) this.arrivals$.next({ relativePath: file.relativePath, piece });
      return seeded.have;
    };
    // Only one revision may go on from the end of any one file.
    return this.turns.run(file.relativePath, () => this.turns.run(base.root, seed));
  }

  finishDownload(file: StoredFile): Promise<void> {
    return this.turns.run(file.relativePath, async () => {
      await this.downloads.get(file.relativePath)?.finish();
      this.earlyHashes.delete(file.relativePath);
      if (!this.take(file.relativePath) && !(await this.wholeExists(file))) throw this.lost(file);
    });
  }

  closeDownload({ relativePath }: StoredFile): Promise<void> {
    return this.turns.run(relativePath, async () => this.take(relativePath)?.suspend());
  }

  /** For when the page that opened them has gone. */
  async closeAll(): Promise<void> {
    this.intake.interrupt('');
    await Promise.all([...this.downloads.values()].map(({ file }) => this.closeDownload(file)));
    await this.intake.abandon('');
  }

  async readHashes(file: StoredFile, block: number): Promise<Uint8Array> {
    const bytes = await this.hashes.read(file, block);
    if (bytes) return bytes;
    throw this.downloads.has(file.relativePath) ? notYet() : this.lost(file);
  }

  /** With `checkAll`, even an original that looks untouched is checked as it is read. */
  openReader(file: StoredFile, { checkAll = false } = {}): Promise<PieceReader> {
    // It does not wait for its turn, which the hashing has.
    if (!hasRoot(file)) return this.openUnhashed(file);
    return this.turns.run(file.relativePath, async () => {
      const partial = this.downloads.get(file.relativePath);
      const whole = partial ? undefined : await this.openWhole(file);
      // A download that has been closed still gives what it has: its hashes tell which pieces those are.
      const data = whole?.data ?? (await this.volume.openToRead(partPath(file.relativePath)));
      if (!data) throw this.lost(file);
      return {
        read: async (piece, buffer, count = 1) => {
          const run = span(piece, piece + count);
          if (subtract(run, partial?.have ?? allPieces(file.size)).length > 0) throw notYet();
          const bytes = buffer.subarray(0, bytesIn(file.size, run));
          const length = await data.read(bytes, piece * PIECE_BYTES).catch((error: unknown) => {
            throw errorKind(error) === 'damaged' ? this.damaged(file, error) : error;
          });
          if (
            length === bytes.length &&
            ((whole?.unchanged && !checkAll) || (await this.hashes.verifyRun(file, piece, bytes)))
          )
            return bytes;
          throw whole || partial ? this.lost(file) : notYet();
        },
        close: () => data.close(),
      };
    });
  }

  /** Asks for a piece ahead of the others, and waits a moment for it. */
  async awaitPiece(file: StoredFile, piece: number): Promise<void> {
    const { relativePath } = file;
    const arrived = firstValueFrom(
      merge(
        this.arrivals$.pipe(filter((arrival) => arrival.relativePath === relativePath && this.hasPiece(file, piece))),
        timer(PIECE_WAIT_MS),
      ),
    );
    this.events$.next({ type: 'piece-wanted', relativePath, piece });
    await arrived;
  }

  hasPiece({ relativePath }: StoredFile, piece: number): boolean {
    return includes(this.downloads.get(relativePath)?.have ?? [], piece);
  }

  exists(file: StoredFile): Promise<boolean> {
    return this.turns.run(file.relativePath, () => this.wholeExists(file));
  }

  async heldPieces(file: StoredFile): Promise<PieceSet> {
    if (await this.exists(file)) return allPieces(file.size);
    return this.downloads.get(file.relativePath)?.have ?? (await earlierProgress(this.volume, file)).written;
  }

  remove(relativePath: string): Promise<void> {
    const notes = NOTE_KINDS.map((kind) => notePath(relativePath, kind));
    return this.removeUnder(relativePath, [...notes, partPath(relativePath), sparePath(relativePath), relativePath]);
  }

  /** Gets a file that is not what was sent out of the way, as it may hold the person's work. Gives whether it is. */
  setAsideIfEdited(file: StoredFile): Promise<boolean> {
    return this.turns.run(file.relativePath, async () => {
      const intact = await this.isIntact(file).catch(unlessDamaged);
      if (intact === false) await this.setAside(file.relativePath);
      return intact === true;
    });
  }

  removeFolder(folder: string): Promise<void> {
    return this.removeUnder(folder, [notesFolder(folder), folder]);
  }

  private removeUnder(prefix: string, paths: string[]): Promise<void> {
    this.intake.interrupt(prefix);
    return this.turns.run(prefix, async () => {
      await this.intake.abandon(prefix);
      for (const key of this.downloads.keys()) if (key.startsWith(prefix)) await this.take(key)?.abandon();
      this.hashes.forget(prefix);
      for (const key of this.earlyHashes.keys()) if (key.startsWith(prefix)) this.earlyHashes.delete(key);
      for (const path of paths) await this.volume.remove(path);
    });
  }

  /** No hashes are needed yet, and what has been written counts as held until there are some. */
  private async openEarly(file: StoredFile): Promise<Held> {
    const early = this.earlyHashes.get(file.relativePath) ?? new EarlyHashes();
    // It has no row yet, and would otherwise be cleared away as the remains of a copy.
    this.intake.recent.add(file.relativePath);
    const partial = await PartialFile.open(this.volume, this.hashes, file, early);
    this.earlyHashes.set(file.relativePath, early);
    this.downloads.set(file.relativePath, partial);
    return { have: partial.unproven, blocks: span(0, blockCount(file)) };
  }

  /** Only this person's own original can be read before its root is known. */
  private async openUnhashed(file: StoredFile): Promise<PieceReader> {
    const data = await this.intake.originals.get(file.relativePath)?.();
    if (!data) throw notYet();
    return {
      async read(piece, buffer, count = 1) {
        const bytes = buffer.subarray(0, bytesIn(file.size, span(piece, piece + count)));
        if ((await data.read(bytes, piece * PIECE_BYTES)) < bytes.length) throw new FerryError('lost.shrank');
        return bytes;
      },
      close: () => data.close(),
    };
  }

  private async openWhole(file: StoredFile): Promise<WholeFile | undefined> {
    const size = (await this.volume.size(file.relativePath)) ?? -1;
    const fits = size === file.size || (size > file.size && (await this.volume.isShared?.(file.relativePath)));
    const data = fits ? await this.volume.openToRead(file.relativePath) : undefined;
    return data ? { data, unchanged: false } : this.openOriginal?.(file);
  }

  private async wholeExists(file: StoredFile): Promise<boolean> {
    const whole = await this.openWhole(file);
    await whole?.data.close();
    return whole !== undefined;
  }

  /** Hashing it afresh also mends its list of hashes, in case that was what had been damaged. */
  private async isIntact(file: StoredFile): Promise<boolean> {
    const data = (await this.openWhole(file))?.data;
    if (!data) return false;
    this.hashes.forget(file.relativePath);
    return (await closing(data, () => this.intake.hash(file.relativePath, data, file.size))).root === file.root;
  }

  private async setAside(relativePath: string): Promise<void> {
    if ((await this.volume.size(relativePath)) === undefined) return;
    let number = 1;
    while ((await this.volume.size(editedPath(relativePath, number))) !== undefined) number++;
    await this.volume.rename(relativePath, editedPath(relativePath, number));
  }

  private download({ relativePath }: StoredFile): PartialFile {
    const partial = this.downloads.get(relativePath);
    if (!partial) throw new FerryError('cancelled.not-downloading');
    return partial;
  }

  private take(relativePath: string): PartialFile | undefined {
    const partial = this.downloads.get(relativePath);
    this.downloads.delete(relativePath);
    return partial;
  }

  private damaged({ relativePath }: StoredFile, cause: unknown): FerryError {
    const problem = problemOf(cause);
    this.events$.next({ type: 'file-damaged', relativePath, problem });
    return new FerryError('lost.damaged', { cause: problem });
  }

  private lost({ relativePath }: StoredFile): FerryError {
    this.events$.next({ type: 'file-lost', relativePath });
    return new FerryError('lost.stored-file');
  }
}

function notYet(): FerryError {
  return new FerryError('not-yet.piece');
}
