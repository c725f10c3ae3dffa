import * as z from 'zod';
import { bucketSchema, conversationFolderSchema, storedFileSchema } from '../files/attachment-path';
import { folderLinksSchema, folderPathSchema, type FolderLink } from '../chat/chat-events';
import { fileTraitsSchema, type FileTraits } from '../files/file-traits';
import type { Problem } from '../errors/problem';
import { idSchema } from '../ids';
import {
  KIB,
  MAX_EVENT_CONTENT_LENGTH,
  MAX_FILE_NAME_LENGTH,
  MAX_FILES_PER_FOLDER,
  MAX_FILES_PER_MESSAGE,
} from '../limits';
import { MAX_LOG_TEXT_LENGTH } from '../logging/log-entry';
import type { OpenedLink } from '../addresses/opened-link';
import { draftsContract } from './drafts-contract';
import { bytesSchema, grantSchema, MAX_IPC_BYTES, type Grant } from './file-store-contract';
import { takes, type Api } from './rpc';

export const ATTACHMENT_URL_BASE = 'ferry-file://attachments/';

const nothing = z.object({});
const name = z.string().max(MAX_FILE_NAME_LENGTH);
const logText = z.string().max(MAX_LOG_TEXT_LENGTH);
/** The page's own number for one save. */
const save = z.int();

export const namedFileSchema = storedFileSchema.extend({ name, ...fileTraitsSchema.shape });
export type FileToSave = z.infer<typeof namedFileSchema>;

export const treeSchema = z.object({
  name,
  files: z.array(namedFileSchema.extend({ folder: folderPathSchema })).max(MAX_FILES_PER_FOLDER),
  emptyFolders: z.array(folderPathSchema).max(MAX_FILES_PER_MESSAGE),
  links: folderLinksSchema.optional(),
});
export type TreeToSave = z.infer<typeof treeSchema>;

const statusSchema = z.object({
  unread: z.int().nonnegative(),
  activeTransfers: z.int().nonnegative(),
  progress: z.number().min(0).max(1).optional().catch(undefined),
  keepInTray: z.boolean(),
  theme: z.enum(['system', 'light', 'dark']),
});
export type PageStatus = z.infer<typeof statusSchema>;

const notificationSchema = z.object({ conversationId: idSchema, title: z.string(), body: z.string() });

export interface WalkedFolder {
  name: string;
  /** For the folder itself. */
  grant?: Grant;
  files: (FileTraits & { name: string; size: number; folder: string[]; grant: Grant })[];
  emptyFolders: string[][];
  links?: FolderLink[];
  skipped: { path: string; reason: Problem }[];
}

export type MenuCommand =
  'new-room' | 'join-room' | 'search' | 'settings' | 'transfers' | 'attach' | 'next' | 'previous';

export type DesktopEvent =
  OpenedLink | { type: 'command'; command: MenuCommand } | { type: 'show-conversation'; conversationId: string };

/** No operation takes a path of the page's choosing: only attachments, grants, and what a native dialog returns. */
export const shellContract = {
  'get-version': takes(nothing).returns<string>(),
  /** Starts the events, beginning with those that happened before the page was ready for them. */
  listen: takes(nothing).returns(),

  'get-app-data-path': takes(nothing).returns<string>(),
  'ensure-dir': takes(z.object({ folder: conversationFolderSchema, bucket: bucketSchema.optional() })).returns(),
  'get-file-url': takes(z.object({ file: storedFileSchema })).returns<string>(),

  /** Gives the contents of a folder, or undefined for a plain file. */
  'read-picked': takes(z.object({ grant: grantSchema })).returns<WalkedFolder | undefined>(),
  'pick-folder': takes(nothing).returns<WalkedFolder | undefined>(),
  ...draftsContract,

  /** These ask where to save, and give false if the person backs out. */
  'save-file': takes(z.object({ save, file: namedFileSchema })).returns<boolean>(),
  'save-folder': takes(z.object({ save, tree: treeSchema })).returns<boolean>(),
  'save-zip': takes(z.object({ save, tree: treeSchema })).returns<boolean>(),
  'begin-save': takes(z.object({ save, name: z.string().max(2 * MAX_FILE_NAME_LENGTH) })).returns<boolean>(),
  /** The bytes that the file engine has copied. Undefined while the person is being asked. */
  'get-save-progress': takes(z.object({ save })).returns<number | undefined>(),
  'write-save': takes(z.object({ save, bytes: bytesSchema })).returns(),
  'finish-save': takes(z.object({ save })).returns(),
  'abort-save': takes(z.object({ save })).returns(),

  'get-chosen-folder': takes(nothing).returns<string | undefined>(),
  /** These ask for a folder: the first for all downloads from now on, the second for `place-files`. */
  'choose-download-folder': takes(nothing).returns<string | undefined>(),
  'pick-download-place': takes(nothing).returns<Grant | undefined>(),

  /** The `stamp` of a picked file changes with any write to it. */
  'read-picked-part': takes(
    z.object({ grant: grantSchema, offset: z.int().nonnegative(), length: z.int().min(0).max(MAX_IPC_BYTES) }),
  ).returns<{ bytes: Uint8Array; size: number; stamp: string }>(),
  'open-file': takes(z.object({ file: namedFileSchema })).returns(),
  'show-in-folder': takes(z.object({ file: namedFileSchema })).returns(),
  /** Shows the folder that this file was downloaded with. */
  'show-downloaded-folder': takes(z.object({ file: storedFileSchema })).returns(),
  'open-link': takes(z.object({ url: z.string().max(64 * KIB) })).returns(),
  'copy-text': takes(z.object({ text: z.string().max(MAX_EVENT_CONTENT_LENGTH) })).returns(),

  'can-notify': takes(nothing).returns<boolean>(),
  notify: takes(notificationSchema).returns(),
  'set-status': takes(statusSchema).returns(),
  log: takes(
    z.object({
      message: logText,
      error: z.object({ name: logText, message: logText, code: logText.optional(), stack: logText }).optional(),
    }),
  ).returns(),
  'get-diagnostics': takes(nothing).returns<string>(),
};
export type ShellApi = Api<typeof shellContract>;
