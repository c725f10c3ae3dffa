import { hash } from 'node:crypto';
import { open, stat } from 'node:fs/promises';
import type { StoredFile } from '../../shared-kernel/files/attachment-path';
import type { PlaceState } from '../../shared-kernel/ipc/places-contract';
import { PIECE_BYTES } from '../../shared-kernel/limits';
import { pieceCount } from '../../shared-kernel/pieces/pieces';
import { SerialQueue } from '../../shared-kernel/scheduling/serial-queue';
import { PieceHashes } from '../../shared-kernel/store/piece-hashes';
import type { PieceStore } from '../../shared-kernel/store/piece-store';
import { closing } from '../../shared-kernel/store/volume-io';
import { volumeFile } from '../file-engine/disk-volume';
import { diskOf } from './disks';
import { pathOf, stampOf, type PlacedFiles } from './placed-files';

/** Finds out what has become of placed files. The file engine owns one. */
export class PlaceCheck {
  private readonly turns = new SerialQueue();
  /** These have failed to be read, so their size and time are no longer evidence. */
  private readonly suspects = new Set<string>();
  private readonly hashes: PieceHashes;

  constructor(
    private readonly placed: PlacedFiles,
    store: PieceStore,
  ) {
    this.hashes = new PieceHashes(store.volume, (bytes) => hash('sha256', bytes, 'buffer'));
    store.events$.subscribe(({ type, relativePath }) => type === 'file-lost' && this.suspects.add(relativePath));
  }

  stateOf(file: StoredFile): Promise<PlaceState | undefined> {
    return this.turns.run(file.relativePath, () => this.look(file));
  }

  private async look(stored: StoredFile): Promise<PlaceState | undefined> {
    const located = this.placed.find(stored.relativePath);
    if (!located || located.file.state === 'coming') return undefined;
    const { file, place } = located;
    const path = pathOf(located);
    const stats = await stat(path).catch(() => undefined);
    const isTouched = !!stats?.isFile() && (this.suspects.delete(file.relativePath) || stampOf(stats) !== file.stamp);
    const isWhole = isTouched
      ? stats?.size === stored.size && (await this.matches(stored, path))
      : file.state === 'whole';
    const now = this.placed.find(stored.relativePath);
    // Its folder has been named meanwhile, or it has been forgotten or asked for again.
    if (!now || now.file.state === 'coming' || pathOf(now) !== path) return this.look(stored);
    const where = { path, folder: place.kind === 'named' ? place.path : undefined, inDraft: place.kind === 'draft' };
    if (!stats?.isFile()) return { ...where, state: (await diskOf(path)) === place.disk ? 'moved' : 'unplugged' };
    if (isTouched)
      this.placed.index.saveFiles([{ ...file, state: isWhole ? 'whole' : 'edited', stamp: stampOf(stats) }]);
    return { ...where, state: isWhole ? 'here' : 'edited' };
  }

  /** It reads against the stored hashes, and so stops at the first piece that differs. */
  private async matches(file: StoredFile, path: string): Promise<boolean> {
    const buffer = Buffer.allocUnsafeSlow(Math.min(file.size, PIECE_BYTES));
    return closing(volumeFile(await open(path, 'r')), async (data) => {
      for (let piece = 0; piece < pieceCount(file.size); piece++) {
        const length = await data.read(buffer, piece * PIECE_BYTES);
        if (!(await this.hashes.verify(file, piece, buffer.subarray(0, length)))) return false;
      }
      return true;
    });
  }
}
