import * as z from 'zod';
import { folderLinksSchema, folderPathSchema } from '../chat/chat-events';
import { storedFileSchema } from '../files/attachment-path';
import { idSchema } from '../ids';
import { grantSchema } from './file-store-contract';
import { takes, type Api } from './rpc';
import { namedFileSchema } from './shell-contract';

const fileToPlaceSchema = namedFileSchema.extend({ folder: folderPathSchema, isComplete: z.boolean() });
export type FileToPlace = z.infer<typeof fileToPlaceSchema>;

const folderShapeSchema = z.object({
  name: namedFileSchema.shape.name,
  emptyFolders: z.array(folderPathSchema),
  links: folderLinksSchema.optional(),
});
/** All that a folder has beside its files. */
export type FolderShape = z.infer<typeof folderShapeSchema>;

const placementSchema = z.object({
  /** The message, code or share link that they came by. */
  transferId: idSchema,
  files: z.array(fileToPlaceSchema),
  /** Makes them one folder, of which `files` must be all, in the sender's order. */
  shape: folderShapeSchema.optional(),
  /** From "Download to…". Without it they go to the download folder. */
  to: grantSchema.optional(),
});
export type Placement = z.infer<typeof placementSchema>;

/** How a file that was downloaded to a folder of the person's stands now. */
export interface PlaceState {
  state: 'here' | 'edited' | 'moved' | 'unplugged';
  path: string;
  /** The folder that it came in, once that is whole and has its name. */
  folder?: string;
  /** It lies in a folder that still has a temporary name. */
  inDraft: boolean;
}

/** Downloads that are written outside the profile. No operation takes a path of the page's choosing. */
export const placesContract = {
  /** Undefined if downloads stay in the profile: no folder is chosen, or the vault is on. */
  'get-download-folder': takes(z.void()).returns<string | undefined>(),
  /**
   * Has the store write these files outside the profile from now on, and moves there what it holds of them. Their
   * downloads must not be open. Each keeps its `relativePath`, by which it is read, served and forgotten.
   */
  'place-files': takes(placementSchema).returns(),
  /** For files that were placed from an early message: gives them the traits and the shape of the signed one. */
  'amend-places': takes(placementSchema.omit({ to: true })).returns(),
  /** In the order asked; undefined for a file that is not whole in such a place. A file that was touched is hashed again. */
  'check-places': takes(z.object({ files: z.array(storedFileSchema).max(1000) })).returns<(PlaceState | undefined)[]>(),
  /** Gives a folder its name, if that was put off: by a crash, by a program that held a file, or for a file sent elsewhere. */
  'finish-folder': takes(z.object({ transferId: idSchema })).returns(),
};
export type PlacesApi = Api<typeof placesContract>;
