import { traitsFromStats, type FileTraits } from '../../shared-kernel/files/file-traits';
import type { FileDigest } from '../../shared-kernel/ipc/file-store-contract';
import { PIECE_BYTES } from '../../shared-kernel/limits';
import type { PieceStore } from '../../shared-kernel/store/piece-store';
import type { EngineVault } from './vault/engine-vault';

/**
 * Takes in a picked file of one piece, when it is one of many, in a single call to the disk's thread. Undefined if it
 * is larger, is alone, belongs in the vault or fails in any way: `importFile` then takes it in, or says why it can't.
 */
export function importSmall(
  store: PieceStore,
  { volume, disk }: Pick<EngineVault, 'volume' | 'disk'>,
  relativePath: string,
  source: string,
): Promise<(FileDigest & FileTraits) | undefined> {
  return store.turns.run(relativePath, async () => {
    store.intake.recent.add(relativePath);
    const copied = await volume
      .at(relativePath, async (home) => {
        if (home !== disk) return undefined;
        await disk.ensureRoom(PIECE_BYTES);
        return disk.copyIn(relativePath, source);
      })
      .catch(() => undefined);
    if (!copied) return undefined;
    store.changes.note(relativePath);
    return { size: copied.size, root: copied.root, ...traitsFromStats(copied) };
  });
}
