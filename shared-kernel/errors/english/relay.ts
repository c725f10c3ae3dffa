import { formatBytes } from '../../format-bytes';
import type { Problem, Say, Wording } from '../problem';

type Host = { host: string };
type Limit = { limit: number };
type Chunk = { number: number };
type Copy = Host & { use: 'message' | 'link' };

/** `text` is the relay's own explanation. */
const refused = ({ host, text }: Host & { text: string }): string => `The relay at ${host} refused: ${text}`;
const notValid = (cause: string): string => `This file description is not valid: ${cause}.`;
const dateOf = (time: number): string =>
  new Intl.DateTimeFormat(undefined, { dateStyle: 'long', timeStyle: 'short' }).format(time);
const MISCOPIED = 'Or the link was not copied exactly.';
const FROM_A_PEER = 'Ferry will fetch the file when someone who has it is online.';

/** What a relay tells its clients. Released apps show these sentences as they are. */
const answers = {
  'unauthorized.upload-token': () => 'That token is not authorized.',
  'over-quota.token': ({ used, quota }: { used: number; quota: number }) =>
    `This would pass the token's quota: ${formatBytes(used)} of ${formatBytes(quota)} is in use.`,
  'no-mailbox.unknown': () => 'There is no such mailbox.',
  'mailbox-full.limit': ({ limit }: Limit) =>
    `This conversation's mailbox is full. It holds ${formatBytes(limit)}, and has room again as its letters expire.`,
  'too-large.relay-request': ({ limit }: Limit) => `This request may be ${formatBytes(limit)} at most.`,
  'busy.relay-requests': () => 'It is too busy. Try again shortly.',
  'invalid.request-closed': () => 'The connection has closed.',
  'invalid.rpc-params': ({ path, detail }: { path: string; detail: string }) => `Invalid params[${path}]: ${detail}`,
  'invalid.ttl': ({ limit }: Limit) => `On this relay, ttl_seconds must be from 1 to ${limit}.`,
  'invalid.bundle-header': ({ header }: { header: string }) => `${header} must be 64 hex digits.`,
  'invalid.ttl-header': ({ header }: { header: string }) => `${header} must be a number of seconds.`,
  'invalid.upload-frame': ({ number }: Chunk) => `Frame ${number} is not a fragment.`,
  'invalid.upload-count': ({ limit }: Limit) => `An upload has at most ${limit} fragments.`,
  'invalid.download-ids': ({ limit }: Limit) => `The body must be a JSON list of at most ${limit} ids.`,
};

const calls = {
  'invalid.by-relay': refused,
  'over-quota.by-relay': refused,
  'relay-full.by-relay': refused,
  'no-mailbox.by-relay': refused,
  'mailbox-full.by-relay': refused,
  'too-large.by-relay': refused,
  'unreachable.by-relay': refused,
  'refused.by-relay': refused,
  'unauthorized.by-relay': ({ host }: Host) => `The relay at ${host} does not accept your token. Check it in Settings.`,
  'unreachable.relay': ({ host }: Host) => `The relay at ${host} can't be reached.`,
  'unreachable.relay-worker': ({ detail }: { detail: string }) =>
    `The part of Ferry that talks to relays has stopped${detail && ` (${detail})`}.`,
  'not-a-relay': ({ host }: Host) => `${host} answers, but not as a Ferry relay does.`,
  'bad-relay.address': ({ typed, limit }: Limit & { typed: string }) =>
    `"${typed}" is not a relay's address. One looks like https://relay.example.org, and has at most ${limit} characters.`,
  'bad-relay.token': () => 'A relay token has no spaces, commas or accents. Check that it was copied whole.',
  'bad-limit.relay-files': () => '"Store files up to" must be a number of MiB, such as 1024.',
  'bad-profile.relay-records': () =>
    "This profile's relay records are damaged, or from a newer Ferry. Nothing has been changed.",
};

const deposits = {
  'no-relay': () => 'This needs a relay. Enter its URL and your token in Settings.',
  'no-relay-left': () => 'No relay took the upload.',
  'several-relays': ({ problems }: { problems: Problem[] }, say: Say) => problems.map(say).join(' '),
  'lost.none-to-upload': () => 'None of these files is on this computer.',
  'lost.upload-file': () => 'The file has been deleted.',
  'lost.upload-message': () => 'The message has been deleted.',
  'unreachable.upload-damaged': ({ host }: Host) => `An upload to ${host} was damaged on its way.`,
  'too-large.for-link': ({ host, limit }: Host & Limit) =>
    `The relay at ${host} limits links to ${formatBytes(limit)}, which its operator can raise.`,
  'over-quota.upload': ({ host, quota }: Host & { quota: number }) =>
    `This is more than your quota of ${formatBytes(quota)} on the relay at ${host}.`,
  'invalid-call.not-lent': () => 'That file is not being uploaded to a relay.',
  'cancelled.relay-task': () => 'The upload was cancelled.',
  'locked.mail': () => 'An earlier picture waits for the vault to be unlocked, and this waits behind it.',
  'mailbox-full.dropped': ({ host }: Host) =>
    `This conversation's mailbox on the relay at ${host} is full, and has dropped letters that this one needs.`,
};

const copies = {
  'gone.link-expired': ({ expiresAt }: { expiresAt: number }) =>
    `This link expired on ${dateOf(expiresAt)}. Ask for a new one.`,
  'gone.link-revoked': ({ host }: Host) =>
    `This link was revoked: the relay at ${host} no longer has its file. ${MISCOPIED} Ask for a new one.`,
  'gone.copy-expired': ({ host, expiresAt }: Host & { expiresAt: number }) =>
    `The copy on the relay at ${host} expired on ${dateOf(expiresAt)}. ${FROM_A_PEER}`,
  'gone.copy-removed': ({ host }: Host) => `The relay at ${host} no longer has this file. ${FROM_A_PEER}`,
  'corrupt.relay-copy': ({ host, use }: Copy) =>
    `The copy on the relay at ${host} is damaged: it does not match what was sent.${use === 'link' ? ` ${MISCOPIED}` : ''}`,
  'unreachable.relay-copy': ({ cause, use }: { cause: Problem; use: Copy['use'] }, say: Say) =>
    `${say(cause)}${use === 'message' ? ' Ferry goes on when it or someone who has the file is back.' : ''}`,

  'gone.fragment': () => 'A fragment is missing.',
  'corrupt.fragment-too-large': () => 'A fragment is past the size limit.',
  'corrupt.fragment-cut-short': () => 'A fragment is cut short.',
  'corrupt.fragment-left-out': () => 'A fragment was left out.',
  'corrupt.fragment-size': () => 'A fragment is not of the size that its parent states.',
  'corrupt.fragment-id': () => 'A fragment does not match its id.',
  'corrupt.fragment-key': () => 'A fragment does not open with the key.',
  'corrupt.tree-too-small': () => 'The tree is smaller than the file.',
  'corrupt.tree-too-deep': ({ limit }: Limit) => `The tree is more than ${limit} levels deep.`,
  'corrupt.tree-too-many': () => 'The tree has too many fragments for its size.',
};

const descriptions = {
  xftp: () =>
    'This file is on SimpleX servers (xftp://), and Ferry does not speak XFTP. Open the link in a SimpleX app.',
  'newer-link': () => 'This link is from a newer version of Ferry. Update Ferry to open it.',
  'too-large.linked-file': ({ size, limit }: Limit & { size: number }) =>
    `This link is to ${formatBytes(size)}, and a file may be ${formatBytes(limit)} at most.`,
  'bad-description.cut-short': () => 'This link is cut short. Ask for it again, and copy all of it.',
  'bad-description.no-file': () =>
    'This link has no file in it, or is cut short. A share link has "#/?desc=" after the address.',
  'bad-description.empty': () => notValid('it is empty'),
  'bad-description.too-large': ({ limit }: Limit) => notValid(`it is larger than ${formatBytes(limit)}`),
  'bad-description.keys': ({ limit }: Limit) => notValid(`it has more than ${limit} keys`),
  'bad-description.nesting': ({ limit }: Limit) => notValid(`it is nested more than ${limit} deep`),
  'bad-description.chunks': ({ limit }: Limit) => notValid(`it has more than ${limit} chunks`),
  /** `detail` is the YAML parser's message, and below the schema's. */
  'bad-description.yaml': ({ detail }: { detail: string }) => notValid(`it is not YAML (${detail})`),
  'bad-description.field': ({ path, detail }: { path: string; detail: string }) =>
    notValid(`${path || 'it'} ${detail}`),
  'bad-description.line': ({ chunk }: { chunk: string }) =>
    notValid(`a line of chunk ${JSON.stringify(chunk)} is not chunkNo:replicaId:replicaKey[:digest[:chunkSize]]`),
  'bad-description.numbers': ({ number }: Chunk) =>
    notValid(`chunk numbers are not sequential from 1 (there is no chunk ${number})`),
  'bad-description.no-digest': ({ number }: Chunk) => notValid(`chunk ${number} has no digest`),
  'bad-description.digests': ({ number }: Chunk) => notValid(`the replicas of chunk ${number} disagree on its digest`),
  'bad-description.sizes': ({ number }: Chunk) => notValid(`the replicas of chunk ${number} disagree on its size`),
  'bad-description.total': ({ total, size }: { total: number; size: number }) =>
    notValid(`its chunk sizes add up to ${total} bytes, but its size is ${size}`),
  'bad-description.redirect-twice': () => notValid('it redirects to another redirect'),
  'bad-description.redirect-size': () => notValid("its redirect's size is not that of the description it leads to"),
  'bad-description.redirect-digest': () => notValid("its redirect's digest is not that of the description it leads to"),
  'bad-description.digest': () => notValid('its digest is not that of what it leads to'),
  'bad-description.no-server': () => notValid('it names no server'),
  'bad-description.foreign': () => notValid('it was not made by Ferry'),
  'bad-description.manifest': () => notValid('it is from a newer Ferry, or has no file name'),
};

export const relayWording = { ...answers, ...calls, ...deposits, ...copies, ...descriptions } satisfies Wording;
