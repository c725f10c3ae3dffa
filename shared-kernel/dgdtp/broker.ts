import { hmac } from '@noble/hashes/hmac.js';
import { sha256 } from '@noble/hashes/sha2.js';
import { bytesToHex, utf8ToBytes } from '@noble/hashes/utils.js';
import * as z from 'zod';
import { iceServerSchema } from '../wire/signaling';

// What Ferry's client and server add to PeerJS's signaling. Neither addition troubles a plain PeerJS at the other end.

export const PEERJS_PATH = '/peerjs';

/**
 * PeerJS's `token`, which keeps an id for its owner. Ferry's also shows that the owner knows the server's access
 * token, without putting that in a URL.
 */
export function brokerToken(id: string, nonce: string, accessToken = ''): string {
  const proof = hmac(sha256, utf8ToBytes(accessToken), utf8ToBytes(`ferry/1/broker:${id}:${nonce}`));
  return `ferry1.${nonce}.${bytesToHex(proof)}`;
}

/** Undefined for the token of any other client. */
export function nonceIn(token: string): string | undefined {
  return /^ferry1\.(\w+)\./.exec(token)?.[1];
}

/** Sent to a Ferry client just before it needs them, because TURN credentials expire while a code waits. */
export const iceNoticeSchema = z.object({ type: z.literal('FERRY-ICE'), iceServers: z.array(iceServerSchema).max(16) });
export type IceNotice = z.infer<typeof iceNoticeSchema>;
