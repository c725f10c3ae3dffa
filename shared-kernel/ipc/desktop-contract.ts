import * as z from 'zod';
import { attachmentPathSchema, storedFileSchema } from '../files/attachment-path';
import { fileStoreContract, grantSchema, type FileDigest, type FileStoreEvent } from './file-store-contract';
import { laneContract, type LaneEvent } from './lane-contract';
import { placesContract } from './places-contract';
import { recordsContract } from './records-contract';
import { takes } from './rpc';
import { engineSavingContract } from './saving-contract';
import { namedFileSchema } from './shell-contract';
import { engineVaultContract, vaultContract } from './vault-contract';

/** What Electron's main process answers. */
export const mainContract = {
  ...recordsContract,
  ...vaultContract,
  'get-launch-options': takes(z.void()).returns<{ server?: string }>(),
  'start-hosting': takes(z.void()).returns<{ local: string; shared: string[] }>(),
  'get-hosting-addresses': takes(z.void()).returns<string[]>(),
  'stop-hosting': takes(z.void()).returns(),
  /** Answers when the app is about to quit. Main then gives the page a few seconds to call `ready-to-quit`. */
  'await-quit': takes(z.void()).returns(),
  'ready-to-quit': takes(z.void()).returns(),
};

/** What the file engine, a utility process, answers. */
export const engineContract = {
  ...fileStoreContract,
  ...laneContract,
  ...placesContract,
  /** Copies a picked file into the profile, or if it is large, notes where it is. */
  'import-file': takes(
    z.object({ relativePath: attachmentPathSchema, grant: grantSchema, follow: z.boolean().optional() }),
  ).returns<FileDigest>(),
  /** Starts to hash a picked file that is too large to copy, so that `import-file` finds that work done. */
  'hash-ahead': takes(z.object({ grant: grantSchema })).returns(),
  'drop-hashed-ahead': takes(z.object({ grant: grantSchema })).returns(),
  /** The present size of the file that a sent one was picked from, if that was followed or is served in place. */
  'get-source-size': takes(z.object({ file: storedFileSchema })).returns<number | undefined>(),
  /** Takes in that file again, as it is now. */
  'import-update': takes(
    z.object({ relativePath: attachmentPathSchema, from: storedFileSchema }),
  ).returns<FileDigest>(),
  /**
   * A path for another program, which ends in the file's real name. It shares its bytes with no other attachment, and is
   * a temporary copy if the vault is on. `isOwn` says that it lies in a folder of the person's.
   */
  'get-file-path': takes(z.object({ file: namedFileSchema })).returns<{ path: string; isOwn: boolean }>(),
};
/** The engine answers main on these too, but never the page. */
export const engineForMainContract = { ...engineContract, ...engineVaultContract, ...engineSavingContract };
export type EngineEvent = FileStoreEvent | LaneEvent;
