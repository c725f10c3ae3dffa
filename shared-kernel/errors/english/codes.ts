import { displayFileName } from '../../files/safe-file-name';
import { formatBytes } from '../../format-bytes';
import type { Problem, Say, Wording } from '../problem';

const MAX_QUOTE_LENGTH = 300;

/** What the other end gave as its reason: a code if it is a recent Ferry, and a sentence in any case. */
type Remark = { cause?: Problem; text?: string };

function quoted(name: string): string {
  return `“${displayFileName(name)}”`;
}

/** A stranger's text must not turn the sentence around it backwards, or fill the window. */
function tamed(text: string): string {
  return text.replace(/[\p{Cc}\p{Bidi_Control}]/gu, ' ').slice(0, MAX_QUOTE_LENGTH);
}

/** The sentence stands in for a code that this version lacks, or whose parameters are not what it takes. */
function wordsOf({ cause, text = '' }: Remark, say: Say): string {
  try {
    const worded = cause && say(cause);
    return tamed(worded && worded !== cause?.code ? worded : text);
  } catch {
    return tamed(text);
  }
}

export const codesWording = {
  // Starting a transfer.
  'bad-code.form': () => 'A transfer code is four letters and four digits, such as KQTW-4821.',
  'bad-code.other-link': () => 'This is not a code. Open an invite with “Join room”, and a share link with “Links”.',
  'bad-code.missing': () => 'This link has no transfer code in it, or is cut short. Copy all of it.',
  'no-server.for-code': () => 'Name the server that the sender is using, or paste their link.',
  'locked.accept-code': () => 'The vault is locked. Unlock it, then accept.',
  'locked.send-code': () => 'The vault is locked. Unlock it to send a folder.',
  'validation.no-files': () => 'A transfer needs at least one file.',
  'validation.too-many-files': ({ most }: { most: number }) =>
    `One transfer holds at most ${most.toLocaleString('en')} files.`,
  'validation.too-deep': ({ most }: { most: number }) => `A transfer’s folders can be at most ${most} deep.`,
  'validation.file-too-large': ({ name, most }: { name: string; most: number }) =>
    `${quoted(name)} is over the limit of ${formatBytes(most)} for one file.`,

  // Reaching the server, and the other end.
  'network.code-server-unreachable': ({ server }: { server: string }) =>
    `Ferry can’t reach ${server}. Check the address and your connection.`,
  'protocol.not-a-code-server': ({ server }: { server: string }) =>
    `${server} did not answer as a Ferry or Dropgate server does.`,
  'protocol.codes-off': ({ server }: { server: string }) => `Sending by code is turned off on ${server}.`,
  'code-taken': ({ server }: { server: string }) => `${server} has no free code just now. Try again.`,
  'network.no-such-code': ({ server }: { server: string }) =>
    `Nobody is sending with this code on ${server}. It may be mistyped or used already, or the sender may have left.`,
  'protocol.code-server-refused': ({ server, text }: { server: string; text: string }) =>
    `${server} refused: “${tamed(text)}”`,
  'protocol.no-webrtc': () => 'A connection could not be set up. WebRTC may be turned off at one end.',
  'network.code-server-lost': ({ server }: { server: string }) => `The connection to ${server} failed. Try again.`,
  'network.no-route-to-sender': () =>
    'The sender was found, but could not be reached. A firewall may be in the way: the server’s operator can add TURN.',
  'network.too-many-code-transfers': () => 'Too many transfers by code are under way. Try again when one has ended.',

  // Messages that can't be read.
  'malformed.cut-short': () => 'A message is cut short.',
  'malformed.too-deep': ({ most }: { most: number }) => `A message is nested more than ${most} deep.`,
  'malformed.too-many-values': ({ mostFiles }: { mostFiles: number }) =>
    `A message is too long. One transfer holds at most ${mostFiles.toLocaleString('en')} files.`,
  'malformed.fragment': () => 'A fragment of a message is invalid.',
  'malformed.fragment-order': () => 'The fragments of a message are out of order.',
  'malformed.too-large': ({ most }: { most: number }) => `A message is over the limit of ${formatBytes(most)}.`,
  'malformed.field': ({ type, field }: { type: string; field: string }) =>
    `A "${type}" message has an invalid ${field}.`,

  // What a receiver finds wrong.
  'validation.data-before-accept': () => 'The sender sent data before the transfer was accepted.',
  'validation.ended-early': () => 'The sender ended the transfer before all of the data had arrived.',
  'validation.chunk-out-of-turn': () => 'The sender announced a chunk out of turn.',
  'validation.chunk-sequence': ({ expected, got }: { expected: number; got: number }) =>
    `Chunk sequence error: expected ${expected}, got ${got}.`,
  'validation.data-for-empty-file': ({ name }: { name: string }) =>
    `The sender sent data for ${quoted(name)}, which it declared empty.`,
  'validation.size-changed': ({ name, expected, got }: { name: string; expected: number; got: number }) =>
    `The sender declared ${expected} bytes for ${quoted(name)}, and then ${got}.`,
  'validation.chunk-offset': ({ expected, got }: { expected: number; got: number }) =>
    `Chunk offset error: expected ${expected}, got ${got}.`,
  'validation.overrun': ({ name }: { name: string }) => `The sender sent more of ${quoted(name)} than it declared.`,
  'validation.chunk-limit': ({ most, size }: { most: number; size: number }) =>
    `A chunk holds from 1 byte to ${formatBytes(most)}, not ${size} bytes.`,
  'validation.unannounced-data': () => 'The sender sent data that it had not announced.',
  'validation.chunk-size': ({ expected, got }: { expected: number; got: number }) =>
    `Chunk size mismatch: expected ${expected}, got ${got}.`,
  'network.write-queue-full': () => 'Write queue overflow: the receiver cannot keep up with the sender.',
  'validation.no-checksum': () => 'The sender left out a file’s checksum.',
  'validation.file-end-out-of-turn': () => 'The sender ended a file out of turn.',
  'validation.broken-commitment': () =>
    'The sender’s handshake does not add up. Someone may be interfering with the connection.',
  'network.not-resumed': () => 'The connection was lost, and the sender could not resume.',
  'validation.other-sender': () => 'The connection was lost, and someone other than the sender answered.',
  'validation.list-out-of-turn': () => 'The sender listed its files out of turn.',
  'validation.roots-out-of-turn': () => 'The sender gave its files’ checksums out of turn.',
  'validation.file-count': ({ expected, got }: { expected: number; got: number }) =>
    `The sender declared ${expected} files, and listed ${got}.`,
  'validation.total-size': ({ expected, got }: { expected: number; got: number }) =>
    `The sender declared a total of ${expected} bytes, but its files add up to ${got}.`,
  'validation.file-out-of-turn': () => 'The sender announced a file out of turn.',
  'validation.session-changed': () => 'The sender’s session changed in mid-transfer.',
  'validation.unlisted-file': () => 'The sender announced a file that is not the next on its list.',
  'network.sender-busy': () => 'The sender is busy.',
  'timeout.sender-handshake': () => 'The sender did not answer the handshake.',
  'timeout.no-offer': () => 'The sender did not say what it is sending.',
  'network.sender-stalled': ({ seconds }: { seconds: number }) =>
    `No data came from the sender for ${seconds} seconds.`,
  'network.sender-gone': () => 'The connection was lost, and the sender did not come back.',
  'network.sender-lost': () => 'The connection was lost, or the sender has left.',
  'corrupt.by-code': ({ name }: { name: string }) =>
    `${quoted(name)} was damaged on the way: its SHA-256 is not the sender’s.`,
  'cancelled.transfer-ended': () => 'The transfer has ended.',
  'network.receiver-disk': () => 'A file could not be written to the disk.',

  // What a sender finds wrong.
  'network.incomplete': () => 'The receiver reported an incomplete transfer.',
  'validation.unsent-chunk': ({ seq }: { seq: number }) => `The receiver confirmed chunk ${seq}, which was never sent.`,
  'timeout.receiver-handshake': () => 'The receiver did not answer the handshake.',
  'network.receiver-stalled': () => 'The receiver stopped confirming data.',
  'timeout.no-end-ack': () => 'The receiver did not confirm that everything arrived.',
  'network.receiver-gone': () => 'The connection was lost, and the receiver did not come back.',
  'network.receiver-lost': () => 'The connection was lost, or the receiver has left.',
  'network.code-rate-limited': () => 'Too many connection attempts. Wait a moment.',
  'network.code-not-ready': () => 'The sender is still reading its files. Enter the code again in a moment.',
  'network.code-too-many': ({ most }: { most: number }) =>
    `This code has more than ${most.toLocaleString('en')} files. Receive it with the latest Ferry.`,
  'network.code-busy': () => 'Another receiver is already connected with this code.',
  'network.code-used': () => 'This code has been used by another receiver. Ask for a new one.',
  'validation.file-changed': ({ name }: { name: string }) =>
    `${quoted(name)} was changed, moved or deleted while it was being sent.`,

  // Either end.
  'protocol.dgdtp-version': ({ sender, receiver }: { sender: number; receiver: number }) =>
    `Protocol version mismatch: sender v${sender}, receiver v${receiver}.`,
  'network.hung-up': () => 'The connection was closed.',
  'cancelled.by-peer': ({ by }: { by: string }) => `${by === 'sender' ? 'Sender' : 'Receiver'} cancelled the transfer.`,
  'cancelled.app-closed': () => 'Ferry was closed.',
  /** The other end's words are quoted, so that they can't pass for Ferry's. */
  'reported.failure': ({ by, ...remark }: { by: string } & Remark, say: Say) =>
    `The ${by} reported: “${wordsOf(remark, say) || 'An error.'}”`,
  'reported.reason': (remark: Remark, say: Say) => wordsOf(remark, say),
} satisfies Wording;
