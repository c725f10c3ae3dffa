import * as z from 'zod';
import { storedFileSchema } from '../../../../shared-kernel/files/attachment-path';
import { signedEventSchema } from '../../../../shared-kernel/chat/chat-events';
import type { Problem } from '../../../../shared-kernel/errors/problem';
import { hexSchema } from '../../../../shared-kernel/ids';
import { takes, type Client } from '../../../../shared-kernel/ipc/rpc';
import { KIB } from '../../../../shared-kernel/limits';
import type { PieceSet } from '../../../../shared-kernel/pieces/piece-set';
import { bundleSchema, ttlSchema, type MailboxState, type Result } from '../../../../shared-kernel/relay/protocol';
import { relayAccessSchema, relayUrlSchema } from '../../../../shared-kernel/relay/relay-address';
import { contentKeySchema, storedCopySchema, treesSchema } from '../../../../shared-kernel/relay/stored-copy';
import type { Place, StoredCopy, Trees } from '../../../../shared-kernel/relay/stored-copy';
import { keyAgreementSchema, type DirectKeys } from '../../identity/direct-keys';

/** Names a call that reports progress and can be cancelled. */
const task = z.string();
const index = z.int().nonnegative();
const mailbox = z.object({ url: relayUrlSchema, secret: hexSchema(32) });
export type Mailbox = z.infer<typeof mailbox>;

const signedReceipt = z.object({ text: z.string().max(64 * KIB), signature: hexSchema(64) });
/** A letter holds one of the two. Version 1 passes over a receipt. */
export const letterContentSchema = z.object({ event: signedEventSchema.optional(), receipt: signedReceipt.optional() });
export type LetterContent = z.infer<typeof letterContentSchema>;
/** One that does not open has no content. */
export type OpenedLetter = LetterContent & { position: number };

const destination = z.object({ relays: z.array(relayAccessSchema), bundle: bundleSchema, ttlSeconds: ttlSchema });
export type Destination = z.infer<typeof destination>;
const keyedFile = storedFileSchema.extend({ key: contentKeySchema, name: z.string(), mimeType: z.string() });
export type KeyedFile = z.infer<typeof keyedFile>;
const linkedFile = keyedFile.pick({ size: true, root: true, name: true, mimeType: true });
export type FileToLink = z.infer<typeof linkedFile>;
const fetch = z.object({ task, file: storedFileSchema, copy: storedCopySchema });

/** The relays that took all of an upload, and why the others did not. */
export interface Placement {
  places: Place[];
  failures: { url: string; problem: Problem }[];
}

export interface LinkText {
  link: string;
  /** The whole description, never a redirect. */
  description: string;
}

export interface LinkedFile {
  name: string;
  mimeType: string;
  size: number;
  root: string;
  copies: StoredCopy[];
}

/** All talk with relays, and all the cryptography that goes with it. It runs off the interface's thread. */
export const engineContract = {
  'store-files': takes(z.object({ task, destination, files: z.array(keyedFile) })).returns<
    Placement & { trees: Trees[] }
  >(),
  'store-link': takes(z.object({ task, destination, file: keyedFile })).returns<Placement & Partial<LinkText>>(),
  /** Makes a link to trees that the destination's bundle already holds. It reads no file. */
  'link-stored': takes(z.object({ destination, file: linkedFile, trees: treesSchema })).returns<
    Placement & Partial<LinkText>
  >(),
  'delete-bundle': takes(z.object({ relay: relayAccessSchema, bundle: bundleSchema })).returns(),
  'get-account': takes(relayAccessSchema).returns<Result<'v1_account'>>(),

  /** Fetches only the file's name, and the description that a redirect leads to. */
  'open-link': takes(z.object({ text: z.string() })).returns<LinkedFile>(),
  'fetch-hashes': takes(fetch.extend({ block: index })).returns(),
  'fetch-pieces': takes(fetch.extend({ start: index, end: index })).returns(),
  cancel: takes(z.object({ task })).returns(),
  /** Ends every request that is under way, waits for the store's calls that have begun, and makes no more of those. */
  close: takes(z.void()).returns(),

  /** For the mailboxes of direct conversations, of which there may be thousands. */
  'agree-keys': takes(keyAgreementSchema).returns<(DirectKeys | undefined)[]>(),
  'open-mailbox': takes(mailbox.extend({ token: z.string(), ttlSeconds: ttlSchema })).returns<MailboxState>(),
  'check-mail': takes(z.object({ url: relayUrlSchema, secrets: z.array(hexSchema(32)) })).returns<
    (MailboxState | null)[]
  >(),
  'post-mail': takes(
    mailbox.extend({
      epoch: z.string(),
      letters: z.array(letterContentSchema.extend({ slot: hexSchema(16) })),
    }),
  ).returns<MailboxState>(),
  'read-mail': takes(mailbox.extend({ after: index })).returns<OpenedLetter[]>(),
  /** The position of the first letter after this one. */
  'find-letter': takes(mailbox.extend({ after: index })).returns<number | undefined>(),
};

/** Resolves when the upload limit allows this many more bytes of a file to go to the relays. */
export type Pace = (bytes: number) => Promise<void>;
/** The limit is shared with every other upload, so an engine on another thread has to ask for it. */
export const paceContract = { pace: takes(index).returns() };

export interface TaskProgress {
  task: string;
  bytes: number;
  /** For a download: the pieces that the store has just taken. */
  stored: PieceSet;
}

export type RelayEngine = Client<typeof engineContract, TaskProgress>;
