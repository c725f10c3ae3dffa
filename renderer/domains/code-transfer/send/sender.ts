import { END_ACK_BACKOFF, END_ACK_TIMEOUT_MS, END_ATTEMPTS } from '../../../../shared-kernel/dgdtp/limits';
import { problem } from '../../../../shared-kernel/errors/ferry-error';
import { HANDSHAKE_TIMEOUT_MS, HEARTBEAT_MS, RESUME_WINDOW_MS } from '../../../../shared-kernel/dgdtp/limits';
import { UNACKED_CHUNK_TIMEOUT_MS } from '../../../../shared-kernel/dgdtp/limits';
import type { Message } from '../../../../shared-kernel/dgdtp/messages';
import { endingFrom, failure, isEnding, type Failure } from '../ending';
import { farewell } from '../farewell';
import { totalSize } from '../offer';
import { onChunkAck, onEndAck, onFileEndAck, onRead, sendEnd, transfer } from './sender-data';
import { onCallerMessage, onConnected, onHello, onNonce, REFUSALS, refuse, withoutCaller } from './sender-handshake';
import { awaitsRoots, onPrepared, onProgress, onUnprepared, prepare, whilePreparing } from './sender-link';
import { abort, after, closeReceiver, end, enter, stay, toReceiver } from './sender-state';
import type { Sender, SenderEvent, SenderStep } from './sender-state';

function isSending({ phase: { status } }: Sender): boolean {
  return status === 'transferring' || status === 'finishing' || status === 'awaiting_ack';
}

/** Until someone has accepted, the code is free for the next person. After that only a Ferry receiver can return. */
function loseReceiver(sender: Sender, why: Failure): SenderStep {
  const alone = { ...sender, channel: undefined };
  const { status } = sender.phase;
  if (!isSending(sender) && status !== 'preparing' && status !== 'linked') {
    const goodbye = [...toReceiver(sender, farewell(why)), ...closeReceiver(sender)];
    return after(goodbye, enter({ ...alone, pairing: undefined, receiverCan: undefined }, { status: 'listening' }));
  }
  const allSent = status === 'awaiting_ack';
  if (sender.pairing) {
    const waiting = enter(alone, { status: 'interrupted', allSent });
    return after([...closeReceiver(sender), { type: 'refresh-code' }], waiting);
  }
  return allSent
    ? after(toReceiver(sender, farewell(why)), end(sender, { status: 'unconfirmed' }))
    : abort(sender, why);
}

/** The receiver has not come back. That is no failure if all that is missing may be its last word. */
function giveUp(sender: Sender): SenderStep {
  const { phase, way, acked, files } = sender;
  if (phase.status !== 'interrupted') return stay(sender);
  const mayHaveAll = way === 'link' ? acked === totalSize(files) : phase.allSent;
  return end(sender, mayHaveAll ? { status: 'unconfirmed' } : failure(problem('network.receiver-gone')));
}

function onMessage(sender: Sender, message: Message): SenderStep {
  switch (message.t) {
    case 'hello':
      return onHello(sender, message);
    case 'ferry_nonce':
      return onNonce(sender, message);
    case 'ready':
      if (sender.phase.status !== 'negotiating') return stay(sender);
      return (sender.receiverCan ? prepare : transfer)({ ...sender, pingedAt: sender.now }, false);
    case 'ferry_progress':
      return onProgress(sender, message);
    case 'chunk_ack':
      return onChunkAck(sender, message);
    case 'file_end_ack':
      return onFileEndAck(sender, message);
    case 'end_ack':
      return onEndAck(sender, message);
    case 'pong':
      return stay(message.busy && sender.pairing ? { ...sender, progressAt: sender.now } : sender);
    case 'resume':
      return { next: sender, effects: toReceiver(sender, REFUSALS.notResumed) };
    case 'error':
    case 'cancelled':
      return end(sender, endingFrom('receiver', message));
    default:
      return stay(sender);
  }
}

function checkTimeout(sender: Sender): SenderStep | undefined {
  const { phase } = sender;
  const waited = sender.now - sender.progressAt;
  switch (phase.status) {
    case 'handshaking':
      if (waited < HANDSHAKE_TIMEOUT_MS) return undefined;
      return loseReceiver(sender, failure(problem('timeout.receiver-handshake')));
    case 'transferring':
    case 'finishing':
      if (waited < UNACKED_CHUNK_TIMEOUT_MS) return undefined;
      return loseReceiver(sender, failure(problem('network.receiver-stalled')));
    case 'awaiting_ack':
      if (waited < END_ACK_TIMEOUT_MS * END_ACK_BACKOFF ** phase.attempt) return undefined;
      if (phase.attempt + 1 < END_ATTEMPTS) return sendEnd(sender, phase.attempt + 1, phase.sha256);
      return loseReceiver(sender, failure(problem('timeout.no-end-ack')));
    case 'interrupted':
      return waited < RESUME_WINDOW_MS || sender.way === 'link' ? undefined : giveUp(sender);
    default:
      return undefined;
  }
}

function onTick(sender: Sender, timestamp: number, prepared?: number): SenderStep {
  const { now } = sender;
  const silent = sender.callers.find(({ since }) => now - since >= HANDSHAKE_TIMEOUT_MS);
  if (silent) return refuse(sender, silent.channel, REFUSALS.used);
  const timeout = checkTimeout(sender);
  if (timeout) return timeout;
  if (awaitsRoots(sender)) return whilePreparing(sender, prepared ?? totalSize(sender.files));
  if (!isSending(sender) || now - sender.pingedAt < HEARTBEAT_MS) return stay(sender);
  return { next: { ...sender, pingedAt: now }, effects: toReceiver(sender, { t: 'ping', timestamp }) };
}

/** DGDTP's sending end. */
export function stepSender(sender: Sender, event: SenderEvent): SenderStep {
  if (isEnding(sender.phase)) {
    return event.type === 'connected' ? refuse(sender, event.channel, REFUSALS.used) : stay(sender);
  }
  if (event.type === 'connected') return onConnected(sender, event);
  if ('channel' in event && event.channel !== sender.channel) {
    const caller = sender.callers.find(({ channel }) => channel === event.channel);
    if (!caller) return stay(sender);
    if (event.type === 'message') return onCallerMessage(sender, caller, event.message);
    return { next: withoutCaller(sender, event.channel), effects: [{ type: 'close', channel: event.channel }] };
  }
  switch (event.type) {
    case 'message':
      return onMessage(sender, event.message);
    case 'malformed':
      return abort(sender, failure(event.why));
    case 'closed':
      return loseReceiver(sender, failure(problem('network.receiver-lost')));
    case 'read':
      return onRead(sender, event.bytes, event.sha256);
    case 'read-failed':
      return abort(sender, failure(event.why));
    case 'tick':
      return onTick({ ...sender, now: sender.now + event.elapsedMs }, event.timestamp, event.prepared);
    case 'taken':
      return stay({ ...sender, streamable: sender.streamable || event.ok, servesEarly: false });
    case 'unprepared':
      return onUnprepared(sender, event.why);
    case 'prepared':
      return onPrepared(sender, event.roots);
    case 'expired':
      return giveUp(sender);
    case 'suspend':
      return end(sender, { status: 'suspended' });
    case 'cancel':
      return abort(sender, { status: 'cancelled', by: 'sender', reason: event.reason });
  }
}
