import { END_ACK_DELAYS_MS, END_ATTEMPTS } from '../../../../shared-kernel/dgdtp/limits';
import { problem } from '../../../../shared-kernel/errors/ferry-error';
import { MAX_CHUNK_BYTES, MAX_WRITE_QUEUE_DEPTH } from '../../../../shared-kernel/dgdtp/limits';
import type { Message, MessageOf } from '../../../../shared-kernel/dgdtp/messages';
import { failure } from '../ending';
import { totalSize } from '../offer';
import { confirm } from './receiver-link';
import { abort, end, invalid, stay, type Receiver, type ReceiverEffect, type ReceiverStep } from './receiver-state';

const BEFORE_ACCEPT = problem('validation.data-before-accept');
const CUT_SHORT = problem('validation.ended-early');

export function onChunk(receiver: Receiver, { seq, offset, size, total }: MessageOf<'chunk'>): ReceiverStep {
  const { phase } = receiver;
  if (phase.status !== 'transferring') return invalid(receiver, BEFORE_ACCEPT);
  const file = receiver.files[receiver.fileIndex];
  if (!file || !phase.announced || phase.chunkSize !== undefined || receiver.checking) {
    return invalid(receiver, problem('validation.chunk-out-of-turn'));
  }
  if (seq !== receiver.seq)
    return invalid(receiver, problem('validation.chunk-sequence', { expected: receiver.seq, got: seq }));
  if (file.size === 0) return invalid(receiver, problem('validation.data-for-empty-file', { name: file.name }));
  if (total !== file.size) {
    return invalid(receiver, problem('validation.size-changed', { name: file.name, expected: file.size, got: total }));
  }
  if (offset !== receiver.offset) {
    return invalid(receiver, problem('validation.chunk-offset', { expected: receiver.offset, got: offset }));
  }
  if (offset + size > total) return invalid(receiver, problem('validation.overrun', { name: file.name }));
  if (size === 0 || size > MAX_CHUNK_BYTES) {
    return invalid(receiver, problem('validation.chunk-limit', { most: MAX_CHUNK_BYTES, size }));
  }
  return stay({ ...receiver, phase: { ...phase, chunkSize: size } });
}

export function onData(receiver: Receiver, bytes: Uint8Array): ReceiverStep {
  const { phase, fileIndex, offset, seq, queue, now } = receiver;
  if (phase.status !== 'transferring') return invalid(receiver, BEFORE_ACCEPT);
  if (phase.chunkSize === undefined) return invalid(receiver, problem('validation.unannounced-data'));
  if (bytes.length !== phase.chunkSize) {
    return invalid(receiver, problem('validation.chunk-size', { expected: phase.chunkSize, got: bytes.length }));
  }
  if (queue.length >= MAX_WRITE_QUEUE_DEPTH) {
    return abort(receiver, failure(problem('network.write-queue-full')));
  }
  const position = { offset: offset + bytes.length, seq: seq + 1, queue: [...queue, bytes.length] };
  return {
    // Only data resets the watchdog: a sender could otherwise hold the transfer open with pings alone.
    next: {
      ...receiver,
      ...position,
      phase: { status: 'transferring', announced: true },
      waitingSince: now,
      dataAt: now,
      prepared: undefined,
    },
    effects: [{ type: 'write', fileIndex, bytes }],
  };
}

/** A chunk is acknowledged once it is written, so the sender's window follows the disk. */
export function onWritten(receiver: Receiver, chunks: number): ReceiverStep {
  const { queue, seq } = receiver;
  let { written } = receiver;
  const acks = queue
    .slice(0, chunks)
    .map((size, index): Message => ({ t: 'chunk_ack', seq: seq - queue.length + index, received: (written += size) }));
  return stay({ ...receiver, queue: queue.slice(chunks), written }, ...acks);
}

function fileEndAck({ files }: Receiver, fileIndex: number): Message {
  const size = files[fileIndex]?.size ?? 0;
  return { t: 'file_end_ack', fileIndex, received: size, size };
}

function check(receiver: Receiver, sha256: string | undefined): ReceiverStep {
  const { files, fileIndex, offset, pairing } = receiver;
  if (offset !== files[fileIndex]?.size) return invalid(receiver, CUT_SHORT);
  if (pairing && !sha256) return invalid(receiver, problem('validation.no-checksum'));
  return { next: { ...receiver, checking: true }, effects: [{ type: 'check', fileIndex, sha256 }] };
}

export function onFileEnd(receiver: Receiver, { fileIndex, sha256 }: MessageOf<'file_end'>): ReceiverStep {
  const { phase, listed } = receiver;
  if (phase.status !== 'transferring' || !listed) return invalid(receiver, problem('validation.file-end-out-of-turn'));
  if (fileIndex < receiver.fileIndex) return stay(receiver, fileEndAck(receiver, fileIndex));
  if (fileIndex > receiver.fileIndex || !phase.announced) return invalid(receiver, CUT_SHORT);
  return receiver.checking ? stay(receiver) : check(receiver, sha256);
}

function seal(receiver: Receiver): ReceiverStep {
  return { next: { ...receiver, phase: { status: 'sealing' } }, effects: [{ type: 'seal' }] };
}

export function onChecked(before: Receiver): ReceiverStep {
  const { phase, fileIndex, now } = before;
  const receiver = { ...before, fileIndex: fileIndex + 1, offset: 0, checking: false, waitingSince: now, dataAt: now };
  if (!receiver.listed) return seal(receiver);
  if (phase.status !== 'transferring') return stay(receiver);
  return stay({ ...receiver, phase: { status: 'transferring', announced: false } }, fileEndAck(receiver, fileIndex));
}

function endAck({ written, files }: Receiver): Message {
  return { t: 'end_ack', received: written, total: totalSize(files) };
}

export function onEnd(receiver: Receiver, { attempt, sha256 }: MessageOf<'end'>): ReceiverStep {
  const { phase, listed } = receiver;
  if (phase.status === 'sealing') {
    // A very large file can take longer to seal than Dropgate waits, and all of it is on the disk by now.
    return !receiver.pairing && (attempt ?? 0) >= END_ATTEMPTS - 1 ? stay(receiver, endAck(receiver)) : stay(receiver);
  }
  if (phase.status !== 'transferring') return invalid(receiver, CUT_SHORT);
  if (!listed) return receiver.checking ? stay(receiver) : check(receiver, sha256);
  return receiver.fileIndex === receiver.files.length ? seal(receiver) : invalid(receiver, CUT_SHORT);
}

export function onSealed(receiver: Receiver): ReceiverStep {
  const { status } = receiver.phase;
  if (status === 'reconnecting' || status === 'resuming') return stay({ ...receiver, arrived: true });
  if (receiver.senderCan) return confirm(receiver);
  const acks = END_ACK_DELAYS_MS.map((delayMs): ReceiverEffect => ({
    type: 'send',
    message: endAck(receiver),
    delayMs,
  }));
  return end(receiver, { status: 'completed' }, ...acks);
}
