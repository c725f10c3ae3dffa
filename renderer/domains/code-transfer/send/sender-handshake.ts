import { CONNECTION_RATE_WINDOW_MS, DGDTP_VERSION } from '../../../../shared-kernel/dgdtp/limits';
import { problem } from '../../../../shared-kernel/errors/ferry-error';
import { MAX_CONNECTION_ATTEMPTS, MAX_FILE_COUNT } from '../../../../shared-kernel/dgdtp/limits';
import { FERRY_EXTRAS_VERSION, type Message, type MessageOf } from '../../../../shared-kernel/dgdtp/messages';
import { commitmentTo, pair, resumeProof } from '../../../../shared-kernel/dgdtp/pairing';
import { versionMismatch } from '../ending';
import { errorMessage } from '../farewell';
import { totalSize } from '../offer';
import { listed, metaOf, transfer } from './sender-data';
import { link, offerPages, prepare } from './sender-link';
import { abort, after, closeReceiver, enter, stay, toReceiver } from './sender-state';
import type { Caller, Sender, SenderEvent, SenderStep } from './sender-state';

export const REFUSALS = {
  rateLimited: errorMessage('RATE_LIMITED', problem('network.code-rate-limited')),
  busy: errorMessage('IN_USE', problem('network.code-busy')),
  used: errorMessage('IN_USE', problem('network.code-used')),
  notReady: errorMessage('IN_USE', problem('network.code-not-ready')),
  tooMany: errorMessage('VALIDATION', problem('network.code-too-many', { most: MAX_FILE_COUNT })),
  notResumed: { t: 'resume_ack', resumeFromOffset: 0, accepted: false },
} satisfies Record<string, Message>;

export function withoutCaller(sender: Sender, channel: number): Sender {
  return { ...sender, callers: sender.callers.filter((caller) => caller.channel !== channel) };
}

export function refuse(sender: Sender, channel: number, message: Message): SenderStep {
  return {
    next: withoutCaller(sender, channel),
    effects: [
      { type: 'send', channel, message },
      { type: 'close', channel },
    ],
  };
}

function hello({ sessionId }: Sender, extras?: { commitment: string; link?: string[] }): Message {
  return { t: 'hello', protocolVersion: DGDTP_VERSION, sessionId, ferry: { v: FERRY_EXTRAS_VERSION, ...extras } };
}

export function onConnected(before: Sender, event: Extract<SenderEvent, { type: 'connected' }>): SenderStep {
  const { channel, fingerprints, nonce } = event;
  const { now, phase } = before;
  const recent = before.attempts.filter((time) => now - time < CONNECTION_RATE_WINDOW_MS);
  if (recent.length >= MAX_CONNECTION_ATTEMPTS) return refuse(before, channel, REFUSALS.rateLimited);
  const sender = { ...before, attempts: [...recent, now] };
  if (phase.status === 'listening') {
    const greeting = hello(sender, { commitment: commitmentTo(nonce), link: event.capabilities });
    return enter({ ...sender, channel }, { status: 'handshaking', nonce, fingerprints, greeted: false }, greeting);
  }
  if (phase.status === 'handshaking' || phase.status === 'negotiating') return refuse(sender, channel, REFUSALS.busy);
  if (!sender.pairing) return refuse(sender, channel, REFUSALS.used);
  // The receiver may notice a dead connection first, so it is heard even while the old one seems to be open.
  return stay({ ...sender, callers: [...sender.callers, { channel, fingerprints, since: now }] });
}

function offer(sender: Sender, ...first: Message[]): SenderStep {
  if (sender.receiverCan) return enter(sender, { status: 'negotiating' }, ...first, ...offerPages(sender));
  const files = sender.files.map(listed);
  const list: Message[] =
    files.length > 1 ? [{ t: 'file_list', fileCount: files.length, files, totalSize: totalSize(files) }] : [];
  return enter(sender, { status: 'negotiating' }, ...first, ...list, ...metaOf(sender));
}

export function onHello(sender: Sender, { protocolVersion, ferry }: MessageOf<'hello'>): SenderStep {
  const { phase } = sender;
  if (phase.status !== 'handshaking' || phase.greeted) return stay(sender);
  if (protocolVersion !== DGDTP_VERSION) return abort(sender, versionMismatch({ receiver: protocolVersion }));
  const receiverCan = ferry?.link;
  const refusal = sender.files.length > MAX_FILE_COUNT ? REFUSALS.tooMany : !sender.streamable && REFUSALS.notReady;
  if (refusal && !receiverCan) {
    const goodbye = [...toReceiver(sender, refusal), ...closeReceiver(sender)];
    return after(goodbye, enter({ ...sender, channel: undefined }, { status: 'listening' }));
  }
  return ferry ? stay({ ...sender, receiverCan, phase: { ...phase, greeted: true } }) : offer(sender);
}

export function onNonce(sender: Sender, { nonce }: MessageOf<'ferry_nonce'>): SenderStep {
  const { phase } = sender;
  if (phase.status !== 'handshaking' || !phase.greeted) return stay(sender);
  const pairing = pair(phase.nonce, nonce, phase.fingerprints);
  return offer({ ...sender, pairing }, { t: 'ferry_nonce', nonce: phase.nonce });
}

/** Where in its file the receiver wants to go on, if it is a place that it can have reached. */
function offsetToResume(sender: Sender, fileIndex: number, receivedBytes: number): number | undefined {
  const { files } = sender;
  const offset = receivedBytes - totalSize(files.slice(0, fileIndex));
  // It is one file ahead if its `file_end_ack` was lost.
  const isNear = fileIndex === sender.fileIndex || (fileIndex === sender.fileIndex + 1 && offset === 0);
  return isNear && fileIndex <= files.length && offset >= 0 && offset <= (files[fileIndex]?.size ?? 0)
    ? offset
    : undefined;
}

export function onCallerMessage(sender: Sender, { channel, fingerprints }: Caller, message: Message): SenderStep {
  const { pairing, sessionId } = sender;
  if (message.t === 'hello' && message.sessionId === sessionId) return stay(sender);
  if (message.t !== 'resume' || !pairing) return refuse(sender, channel, REFUSALS.used);
  const { fileIndex = 0, receivedBytes } = message;
  const isReceiver =
    message.sessionId === sessionId && message.proof === resumeProof(pairing, 'receiver', fingerprints);
  const offset = isReceiver ? offsetToResume(sender, fileIndex, receivedBytes) : undefined;
  if (offset === undefined) return refuse(sender, channel, REFUSALS.notResumed);

  const position = {
    fileIndex,
    offset,
    seq: 0,
    unacked: [],
    acked: sender.receiverCan && sender.way !== 'dgdtp' ? sender.acked : receivedBytes,
  };
  const next = { ...withoutCaller(sender, channel), ...position, channel };
  const proof = resumeProof(pairing, 'sender', fingerprints);
  const answer = toReceiver(next, hello(next), {
    t: 'resume_ack',
    resumeFromOffset: receivedBytes,
    accepted: true,
    proof,
  });
  return after([...closeReceiver(sender), ...answer], goOn(next, message.linked ?? false));
}

function goOn(sender: Sender, hasRoots: boolean): SenderStep {
  const announce = sender.files.length > 1;
  if (!sender.receiverCan || sender.way === 'dgdtp') return transfer(sender, announce);
  return sender.way === 'link' && hasRoots ? link(sender) : prepare(sender, announce);
}
