import * as z from 'zod';
import type { Problem } from '../errors/problem';
import { attachmentPathSchema, conversationFolderSchema, storedFileSchema } from '../files/attachment-path';
import { MIB } from '../limits';
import type { PieceSet } from '../pieces/piece-set';
import { listedPathSchema } from '../store/listed-paths';
import type { ListedFile } from '../store/volume';
import { takes, type Api } from './rpc';

export const MAX_IPC_BYTES = 4 * MIB;
export const bytesSchema = z.custom<Uint8Array>(
  (value) => value instanceof Uint8Array && value.length <= MAX_IPC_BYTES,
);

const file = storedFileSchema;
const relativePath = attachmentPathSchema;
const index = z.int().nonnegative();
const limit = z.int().min(1).max(1000);

export interface FilePage {
  /** Files, and attachments that are served in place or are `leftovers`. */
  paths: string[];
  /** Attachments of which only notes, a spare or the start of a copy are left. */
  leftovers: string[];
}

export interface DescribedFile extends ListedFile {
  /** It has been taken in since the store started, perhaps for a message that is still to be published. */
  recent: boolean;
  /** When it was last read beyond a glance at its start or end, if that was since the store started. */
  readAt?: number;
  /** It is served from an original outside the store, and its `size` here is 0. */
  inPlace?: boolean;
}

export interface FileDigest {
  size: number;
  root: string;
}

/** What a download has when it opens. */
export interface Held {
  have: PieceSet;
  /** Of hashes. */
  blocks: PieceSet;
  /** Written, but in blocks that are not held. Each is kept or dropped when `write-hashes` brings its block. */
  unproven?: PieceSet;
}

/**
 * Failures are FerryErrors of these kinds: `corrupt` (bytes offered that don't match the root), `lost` (a stored
 * file is gone or no longer matches), `disk-full`, `not-yet` (a piece that has not arrived), `locked` (the vault
 * is) and `cancelled`.
 */
export const fileStoreContract = {
  /** Rejects with `disk-full` unless there is room for this much. */
  'ensure-room': takes(z.object({ bytes: z.number().nonnegative() })).returns(),
  /** Starts a new file of our own. It has its final name only after `seal-file`. */
  'write-file': takes(z.object({ relativePath, bytes: bytesSchema })).returns(),
  'append-file': takes(z.object({ relativePath, bytes: bytesSchema })).returns(),
  'seal-file': takes(z.object({ relativePath })).returns<FileDigest>(),

  /** Starts or resumes a download, once there is room. With `UNKNOWN_ROOT` it takes pieces, but gives none out. */
  'open-download': takes(z.object({ file })).returns<Held>(),
  'write-hashes': takes(z.object({ file, block: index, bytes: bytesSchema })).returns(),
  'write-piece': takes(z.object({ file, piece: index, bytes: bytesSchema })).returns(),
  'finish-download': takes(z.object({ file })).returns(),
  'close-download': takes(z.object({ file })).returns(),

  'read-hashes': takes(z.object({ file, block: index })).returns<Uint8Array>(),
  /** Verified bytes. With `wait`, a piece still to come is asked for first, and awaited briefly before `not-yet`. */
  'read-file-chunk': takes(
    z.object({ file, offset: index, length: index.max(MAX_IPC_BYTES), wait: z.boolean().optional() }),
  ).returns<Uint8Array>(),
  /** Whether the whole file is there. */
  'file-exists': takes(z.object({ file })).returns<boolean>(),
  /** What is held of it, without opening it. Some may yet fail the check when it is opened or read. */
  'get-file-pieces': takes(z.object({ file })).returns<PieceSet>(),
  /** How many of its bytes are held. */
  'get-file-size': takes(z.object({ file })).returns<number>(),
  /** Removes all that is kept for the file and stops any work on it. An original served in place is left alone. */
  'delete-file': takes(z.object({ relativePath: listedPathSchema })).returns(),
  'delete-conversation-files': takes(z.object({ folder: conversationFolderSchema })).returns(),

  /**
   * Makes `file` whole from another with the same root, sharing its bytes where the store can. With `inPlace`, if that
   * one is served from an original, so is this.
   */
  'copy-file': takes(z.object({ file, from: file, inPlace: z.boolean() })).returns(),
  /** Has two whole files with the same root share their bytes, where the store can. */
  'merge-file': takes(z.object({ file, from: file })).returns(),
  /**
   * Fills an open download from an earlier revision, as far as the hashes held so far vouch for it. Give it first the
   * piece in which `from` ends: with that, nothing need be copied. Gives all the pieces now held.
   */
  'seed-download': takes(z.object({ file, from: file })).returns<PieceSet>(),
  /** Shortens a file to `size`, the largest in its family of `members`, once the revision that grew it has gone. */
  'trim-file': takes(z.object({ relativePath, size: index, members: index })).returns(),
  /** As `delete-file`, but a file that has been edited is kept under another name. */
  'evict-file': takes(z.object({ file })).returns(),
  /** Hashes all of a file, and gives whether it is what was sent. One that has been edited is kept under another name. */
  'verify-file': takes(z.object({ file })).returns<boolean>(),
  /** For a file whose root is not known. Undefined if it is not there. */
  'read-unverified': takes(
    z.object({ path: listedPathSchema, offset: index, length: index.max(MAX_IPC_BYTES) }),
  ).returns<Uint8Array | undefined>(),

  'list-folders': takes(z.void()).returns<string[]>(),
  /** In order, from the first path that is greater than `after`. It reads names only. */
  'list-files': takes(z.object({ folder: conversationFolderSchema, after: z.string(), limit })).returns<FilePage>(),
  /** Those of these that are there. */
  'describe-files': takes(z.object({ paths: z.array(listedPathSchema).max(1000) })).returns<DescribedFile[]>(),
  /** Paths that have been written, renamed, linked or removed since they were last given, or that are being written. */
  'take-changes': takes(z.object({ limit })).returns<{ paths: string[]; more: boolean }>(),
};
export type FileStoreApi = Api<typeof fileStoreContract>;

export type FileStoreEvent =
  | { type: 'piece-wanted'; relativePath: string; piece: number }
  | { type: 'import-progress'; relativePath: string; bytes: number }
  | { type: 'file-lost'; relativePath: string }
  | { type: 'file-damaged'; relativePath: string; problem: Problem };

/** A file that the person picked on this computer. Only Electron's main process can make the proof. */
export const grantSchema = z.object({ path: z.string(), proof: z.string() });
export type Grant = z.infer<typeof grantSchema>;
