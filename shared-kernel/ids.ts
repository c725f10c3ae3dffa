import { sha256 } from '@noble/hashes/sha2.js';
import { bytesToHex, randomBytes, utf8ToBytes } from '@noble/hashes/utils.js';
import * as z from 'zod';

export function hexSchema(bytes: number): z.ZodString {
  return z.string().regex(new RegExp(`^[0-9a-f]{${bytes * 2}}$`));
}

/** Names a conversation, a message or a file. Each is a hash that the reader works out, so none is a peer's choice. */
export const idSchema = hexSchema(16);
/** An Ed25519 public key. */
export const peerIdSchema = hexSchema(32);
export type PeerId = string;

export function randomHex(bytes: number): string {
  return bytesToHex(randomBytes(bytes));
}

export function hashText(text: string): string {
  return bytesToHex(sha256(utf8ToBytes(text)));
}

export function messageIdOf(conversationId: string, author: PeerId, nonce: string): string {
  return hashText(`ferry/1/message:${conversationId}:${author}:${nonce}`).slice(0, 32);
}

export function fileIdOf(messageId: string, index: number): string {
  return hashText(`ferry/1/file:${messageId}:${index}`).slice(0, 32);
}
