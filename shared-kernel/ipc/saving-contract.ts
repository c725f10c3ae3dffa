import * as z from 'zod';

import { takes, type Api } from './rpc';
import { namedFileSchema, treeSchema } from './shell-contract';

/** The caller's own name for one copy, by which it can watch and stop it. */
const job = z.string();
const path = z.string();

/**
 * Copies of stored files, made outside the profile. These take any path, so the page can't call them. Each makes `path`,
 * which must not exist, and has checked and flushed it when it resolves. After a failure the caller removes it.
 */
export const engineSavingContract = {
  'copy-file-out': takes(z.object({ job, path, file: namedFileSchema })).returns(),
  'copy-folder-out': takes(z.object({ job, path, tree: treeSchema })).returns(),
  'copy-zip-out': takes(z.object({ job, path, tree: treeSchema })).returns(),
  /** How many of its files' bytes have been copied. Undefined unless it is under way. */
  'get-copy-progress': takes(z.object({ job })).returns<number | undefined>(),
  /** Makes it reject with an error of the kind `cancelled`. */
  'stop-copy': takes(z.object({ job })).returns(),
};
export type EngineSavingApi = Api<typeof engineSavingContract>;
