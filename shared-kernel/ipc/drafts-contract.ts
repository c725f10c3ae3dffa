import * as z from 'zod';
import type { FileTraits } from '../files/file-traits';
import { idSchema } from '../ids';
import { grantSchema, type Grant } from './file-store-contract';
import { takes, type Api } from './rpc';

export interface Regranted extends FileTraits {
  grant: Grant;
  size: number;
  isFolder: boolean;
}

/** A grant lasts for one run of the app. These carry a draft's grants over to the next, and take no path on trust. */
export const draftsContract = {
  /** Replaces what was noted for the draft. */
  'keep-grants': takes(z.object({ draftId: idSchema, grants: z.array(grantSchema) })).returns(),
  /** Leaves out whatever has gone, or now leads to another place. */
  'renew-grants': takes(z.object({ draftId: idSchema })).returns<Regranted[]>(),
};
export type DraftsApi = Api<typeof draftsContract>;
