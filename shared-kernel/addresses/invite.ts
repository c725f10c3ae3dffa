import { sha256 } from '@noble/hashes/sha2.js';
import { bytesToHex, concatBytes, hexToBytes, utf8ToBytes } from '@noble/hashes/utils.js';
import { base64urlnopad } from '@scure/base';
import * as z from 'zod';
import { FerryError, problem } from '../errors/ferry-error';
import type { Problem } from '../errors/problem';
import { parseJson } from '../json';
import { MAX_ROOM_NAME_LENGTH } from '../limits';
import { relayUrlsSchema } from '../relay/relay-address';
import { parseServerAddress } from './server-address';

export interface Invite {
  secret: string;
  name: string;
  servers: string[];
  token?: string;
  relays?: string[];
}

const INVITE_VERSION = 1;
const SECRET_BYTES = 32;
/** Version, then the length of the details. */
const HEADER_BYTES = 3;
const CHECK_BYTES = 4;
const detailsSchema = z.object({
  name: z.string().min(1).max(MAX_ROOM_NAME_LENGTH),
  servers: z.array(z.string().max(512)).min(1).max(8),
  token: z.string().max(512).optional(),
  relays: relayUrlsSchema.optional(),
});

function check(bytes: Uint8Array): Uint8Array {
  return sha256(bytes).subarray(0, CHECK_BYTES);
}

/** All of it is after the `#`, which a browser never sends. What comes before only opens the web client. */
export function formatInvite({ secret, ...details }: Invite): string {
  const json = utf8ToBytes(JSON.stringify(details));
  const body = concatBytes(
    Uint8Array.of(INVITE_VERSION, json.length >> 8, json.length & 255),
    hexToBytes(secret),
    json,
  );
  return `${details.servers[0]}/#join=${base64urlnopad.encode(concatBytes(body, check(body)))}`;
}

function refuse(why: Problem): never {
  throw new FerryError(why);
}

function decode(code: string, bytes: number): Uint8Array {
  const length = Math.ceil((bytes * 4) / 3);
  if (code.length < length) refuse(problem('bad-invite.cut-short'));
  // Padding to whole groups with zero bits makes any prefix decodable.
  return base64urlnopad.decode(code.slice(0, length).padEnd(Math.ceil(length / 4) * 4, 'A')).subarray(0, bytes);
}

/** Finds the invite in what was pasted: it states its own length, so words and punctuation around it do no harm. */
export function parseInvite(text: string): Invite {
  const unwrapped = text.replace(/[>\s\p{Cf}]/gu, '');
  const code =
    /(?:#|%23)join(?:=|%3d)([\w-]*)/i.exec(unwrapped)?.[1] ??
    refuse(/^\W*(https?|ferry):/i.test(unwrapped) ? problem('bad-invite.missing') : problem('bad-invite.not-a-link'));
  const [version = 0, high = 0, low = 0] = decode(code, HEADER_BYTES);
  if (version > INVITE_VERSION) refuse(problem('bad-invite.newer'));
  const bodyLength = HEADER_BYTES + SECRET_BYTES + (high << 8) + low;
  const bytes = decode(code, bodyLength + CHECK_BYTES);
  const body = bytes.subarray(0, bodyLength);
  const intact = bytesToHex(check(body)) === bytesToHex(bytes.subarray(bodyLength));
  const details =
    (intact && parseJson(detailsSchema, new TextDecoder().decode(body.subarray(HEADER_BYTES + SECRET_BYTES)))) ||
    refuse(problem('bad-invite.damaged'));
  const secret = bytesToHex(body.subarray(HEADER_BYTES, HEADER_BYTES + SECRET_BYTES));
  return { ...details, secret, servers: details.servers.map(parseServerAddress) };
}
