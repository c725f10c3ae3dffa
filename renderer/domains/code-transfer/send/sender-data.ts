import { MAX_UNACKED_CHUNKS } from '../../../../shared-kernel/dgdtp/limits';
import { problem } from '../../../../shared-kernel/errors/ferry-error';
import type { Message, MessageOf } from '../../../../shared-kernel/dgdtp/messages';
import { failure } from '../ending';
import { totalSize } from '../offer';
import { abort, after, end, enter, stay, toReceiver, type Sender, type SenderStep } from './sender-state';

/** All that DGDTP says of a file. */
export function listed({ name, size, mime }: Sender['files'][number]): Sender['files'][number] {
  return { name, size, mime };
}

export function metaOf({ sessionId, files, fileIndex }: Sender): Message[] {
  const file = files[fileIndex];
  return file ? [{ t: 'meta', sessionId, ...listed(file), fileIndex: files.length > 1 ? fileIndex : undefined }] : [];
}

export function sendEnd(sender: Sender, attempt: number, sha256?: string): SenderStep {
  return enter(sender, { status: 'awaiting_ack', attempt, sha256 }, { t: 'end', attempt, sha256 });
}

/** Asks for the next chunk, if the window has room for it. */
function pump(sender: Sender): SenderStep {
  const { phase, channel, fileIndex, offset, unacked } = sender;
  const mayRead = phase.status === 'transferring' && !phase.reading && unacked.length < MAX_UNACKED_CHUNKS;
  if (!mayRead || channel === undefined) return stay(sender);
  return {
    next: { ...sender, phase: { status: 'transferring', reading: true } },
    effects: [{ type: 'read', channel, fileIndex, offset }],
  };
}

/** Sends from the sender's position on. `announce` for a file of a list whose `meta` the receiver still expects. */
export function transfer(sender: Sender, announce: boolean): SenderStep {
  if (sender.fileIndex === sender.files.length) return sendEnd(sender, 0);
  const { next, effects } = enter(
    sender,
    { status: 'transferring', reading: false },
    ...(announce ? metaOf(sender) : []),
  );
  return after(effects, pump(next));
}

export function onRead(sender: Sender, bytes: Uint8Array, digest?: string): SenderStep {
  const { files, fileIndex, offset, seq, unacked } = sender;
  const [size, total] = [bytes.length, files[fileIndex]?.size ?? 0];
  const chunk = size > 0 ? toReceiver(sender, { t: 'chunk', seq, offset, size, total }, { t: 'data', bytes }) : [];
  const next: Sender = {
    ...sender,
    ...(size > 0 && { seq: seq + 1, offset: offset + size, unacked: [...unacked, size] }),
    phase: { status: 'transferring', reading: false },
    progressAt: unacked.length === 0 ? sender.now : sender.progressAt,
  };
  if (next.offset < total) return after(chunk, pump(next));
  const sha256 = sender.pairing && digest;
  if (files.length === 1) return after(chunk, sendEnd(next, 0, sha256));
  return after(chunk, enter(next, { status: 'finishing' }, { t: 'file_end', fileIndex, attempt: 0, sha256 }));
}

function incomplete(sender: Sender): SenderStep {
  return abort(sender, failure(problem('network.incomplete')));
}

export function onChunkAck(sender: Sender, { seq }: MessageOf<'chunk_ack'>): SenderStep {
  if (seq >= sender.seq) {
    return abort(sender, failure(problem('validation.unsent-chunk', { seq })));
  }
  const confirmed = sender.unacked.length - (sender.seq - 1 - seq);
  if (confirmed <= 0) return stay(sender);
  const acked = sender.unacked.slice(0, confirmed).reduce((sum, size) => sum + size, sender.acked);
  return pump({ ...sender, acked, unacked: sender.unacked.slice(confirmed), progressAt: sender.now });
}

export function onFileEndAck(sender: Sender, { fileIndex, received }: MessageOf<'file_end_ack'>): SenderStep {
  if (sender.phase.status !== 'finishing' || fileIndex !== sender.fileIndex) return stay(sender);
  if (received < sender.offset) return incomplete(sender);
  return transfer({ ...sender, fileIndex: fileIndex + 1, offset: 0 }, true);
}

export function onEndAck(sender: Sender, { received }: MessageOf<'end_ack'>): SenderStep {
  if (sender.phase.status !== 'awaiting_ack' && sender.phase.status !== 'linked') return stay(sender);
  const total = totalSize(sender.files);
  if (received < total) return incomplete(sender);
  const answer = sender.receiverCan ? toReceiver(sender, { t: 'ferry_done' }) : [];
  return after(answer, end({ ...sender, acked: total }, { status: 'completed' }));
}
