import { displayFileName } from '../../files/safe-file-name';
import { formatBytes } from '../../format-bytes';
import type { Problem, Say, Wording } from '../problem';

export const filesWording = {
  // Sending
  'too-many-files.message': ({ most }: { most: number }) =>
    `A message holds at most ${most.toLocaleString('en')} files.`,
  'too-many-files.relay': ({ most }: { most: number }) =>
    `A folder of more than ${most.toLocaleString('en')} files can’t be stored on a relay. It goes directly, while you are online.`,
  'too-large.attachment': ({ name, most }: { name: string; most: number }) =>
    `${displayFileName(name)} is over the limit of ${formatBytes(most)} for one file.`,
  'cancelled.message': () => 'The message was not sent.',
  'not-sent.file': ({ name, cause }: { name: string; cause: Problem }, say: Say) =>
    `${displayFileName(name)} could not be sent. ${say(cause)}`,
  'unreadable.no-bytes': () => 'Ferry has no way to read it.',
  'unreadable.origin-unknown': () => 'Ferry no longer knows where it came from.',
  'unreadable.original-gone': () => 'It has been moved or deleted.',
  'unreadable.original': ({ errno }: { errno: string }) => `It can't be read (${errno}).`,
  'unreadable.irregular': () => 'It is not a regular file.',

  // Downloading
  'waiting.room-left': () => 'You have left this room. Ferry will fetch this file if you join it again.',
  'waiting.vault-locked': () => 'The vault is locked. Ferry will fetch this file when you unlock it.',
  'corrupt.only-copy': () => 'The only copy on offer did not match what was sent, so none of it was kept.',
  'cancelled.download': () => 'The download has been stopped.',
  'not-found.part': () => 'They do not have that part of the file.',
  'stalled.holder': () => 'They have stopped sending.',
  'closed.pipe': () => 'The connection has closed.',
  'protocol.chunk-length': () => 'A chunk was not of its stated length.',
  'protocol.chunk-order': ({ expected, got }: { expected: number; got: number }) =>
    `Expected byte ${expected}, got ${got}.`,
  'protocol.chunk-empty': () => 'A chunk was empty.',
  'protocol.chunk-excess': () => 'More arrived than was asked for.',

  // Lanes
  'closed.lane': () => 'The lane has closed.',
  'closed.lane-dial': () => 'The peer could not be dialled.',
  'closed.udp-unavailable': () => 'The UDP lane could not be loaded on this computer.',
  'protocol.lane-record': () => 'The lane sent something that was not sealed with its key.',
  'protocol.lane-hashes': () => 'A lane carries only pieces.',
  'protocol.lane-frame': () => 'The lane sent something that is not a chunk.',

  // The store
  'disk-full.volume': () => 'The disk is full.',
  'disk-full.needs': ({ bytes, free }: { bytes: number; free: number }) =>
    `This needs ${formatBytes(bytes)} of disk space, and ${formatBytes(free)} is free.`,
  'corrupt.piece': ({ piece }: { piece: number }) => `Piece ${piece} does not match the file's hash.`,
  'corrupt.hashes': () => "The hashes are not this file's.",
  'corrupt.not-twins': () => 'Those are not two copies of one file.',
  'cancelled.intake': () => 'Cancelled.',
  'cancelled.not-writing': () => 'That file is not being written.',
  'cancelled.not-downloading': () => 'That file is not being downloaded.',
  'cancelled.download-closed': () => 'The download has been closed.',
  'not-yet.piece': () => 'That part of the file has not arrived yet.',
  'not-yet.pieces-missing': () => 'Pieces are still missing.',
  'not-yet.unfinished': () => 'The file has not finished downloading.',
  'lost.stored-file': () => 'The file has been changed, moved or deleted.',
  'lost.shrank': () => 'The file shrank while Ferry was reading it.',
  'lost.damaged': ({ cause }: { cause: Problem }, say: Say) => say(cause),
} satisfies Wording;
