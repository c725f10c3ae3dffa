import * as z from 'zod';
import { bucketSchema, conversationFolderSchema } from '../files/attachment-path';
import { idSchema } from '../ids';
import type { Attachment } from '../records';
import { listedPathSchema } from '../store/listed-paths';
import { takes, type Api } from './rpc';

/** The most paths, ids or rows that one call names or gives. */
export const INVENTORY_BATCH = 500;

const count = z.int().nonnegative();
const limit = z.int().min(1).max(INVENTORY_BATCH);

const entrySchema = z.object({
  path: listedPathSchema,
  conversationId: idSchema,
  size: count,
  /** The same for files that share their bytes. */
  family: z.string().optional(),
  /** No attachment row accounts for it. */
  unclaimed: z.boolean(),
});
/** A file in the store, as it was when Ferry last looked. */
export type InventoryEntry = z.infer<typeof entrySchema>;

const tallySchema = z.object({
  /** Files that share their bytes count once. */
  bytes: count,
  byKind: z.record(bucketSchema, count),
  /** As `bytes`, but a family counts only in the folder of its first path, so that these add up over all folders. */
  charged: count,
  unclaimedFiles: count,
});
export type Tally = z.infer<typeof tallySchema>;

const folderRecordSchema = z.object({
  conversationId: idSchema,
  folder: conversationFolderSchema,
  tally: tallySchema,
  /** When a comparison with the store last reached the end of the folder, and where an unfinished one stands. */
  checkedAt: count.optional(),
  checkedUpTo: z.string().optional(),
  /** Deletions that have begun and not ended: ids of messages, or that of the conversation itself. */
  deleting: z.array(idSchema).optional(),
});
/** What is known of one conversation's folder. `delete-conversation` removes it, with the folder's entries. */
export type FolderRecord = z.infer<typeof folderRecordSchema>;

/** The part of the rows that tells what the store holds without asking it. Attachment rows come with no preview. */
export const inventoryContract = {
  /** In one transaction. */
  'save-inventory': takes(
    z.object({ put: z.array(entrySchema), remove: z.array(listedPathSchema), folders: z.array(folderRecordSchema) }),
  ).returns(),
  'get-folder-records': takes(z.void()).returns<FolderRecord[]>(),
  'get-inventory-entries': takes(z.object({ paths: z.array(listedPathSchema).max(INVENTORY_BATCH) })).returns<
    InventoryEntry[]
  >(),
  'get-inventory-families': takes(z.object({ families: z.array(z.string()).max(INVENTORY_BATCH) })).returns<
    InventoryEntry[]
  >(),
  /** By path, from the first that is greater than `after`. */
  'get-inventory-page': takes(z.object({ folder: conversationFolderSchema, after: z.string(), limit })).returns<
    InventoryEntry[]
  >(),
  'get-unclaimed-entries': takes(z.object({ after: z.string(), limit })).returns<InventoryEntry[]>(),

  'get-attachments-by-id': takes(z.object({ ids: z.array(idSchema).max(INVENTORY_BATCH) })).returns<Attachment[]>(),
  /** The files whose `continues` is this id. */
  'get-revisions': takes(z.object({ id: idSchema })).returns<Attachment[]>(),
  /** Complete files that have a `usedAt`, by that and then by id: all, one conversation's, or those marked `never`. */
  'get-attachments-by-use': takes(
    z.object({
      among: z.union([z.literal('all'), z.literal('never-kept'), z.object({ conversationId: idSchema })]),
      after: z.object({ usedAt: count, id: z.string() }),
      limit,
    }),
  ).returns<Attachment[]>(),
};
export type InventoryRows = Api<typeof inventoryContract>;
