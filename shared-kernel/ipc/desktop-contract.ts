import { z } from 'zod';
import { attachmentPathSchema, storedFileSchema } from '../attachment-path';
import { fileStoreContract, grantSchema, type FileDigest, type FileStoreEvent } from './file-store-contract';
import { laneContract, type LaneEvent } from './lane-contract';
import { recordsContract } from './records-contract';
import { takes } from './rpc';

/** What Electron's main process answers. */
export const mainContract = {
  ...recordsContract,
  'get-launch-options': takes(z.void()).returns<{ server?: string }>(),
  'start-hosting': takes(z.void()).returns<{ local: string; shared: string[] }>(),
  'stop-hosting': takes(z.void()).returns(),
};

/** What the file engine, a utility process, answers. */
export const engineContract = {
  ...fileStoreContract,
  ...laneContract,
  /** Copies a picked file into the profile, or if it is large, notes where it is. */
  'import-file': takes(z.object({ relativePath: attachmentPathSchema, grant: grantSchema })).returns<FileDigest>(),
  'get-file-path': takes(z.object({ file: storedFileSchema })).returns<string>(),
};
export type EngineEvent = FileStoreEvent | LaneEvent;
