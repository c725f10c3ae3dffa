import { HANDSHAKE_TIMEOUT_MS, REDIAL_MS, RESUME_WINDOW_MS } from '../../../../shared-kernel/dgdtp/limits';
import { problem } from '../../../../shared-kernel/errors/ferry-error';
import type { Message } from '../../../../shared-kernel/dgdtp/messages';
import { WATCHDOG_MS } from '../../../../shared-kernel/limits';
import { endingFrom, failure, isEnding, type Failure } from '../ending';
import { onChecked, onChunk, onData, onEnd, onFileEnd, onSealed, onWritten } from './receiver-data';
import { onConnected, onFileList, onHello, onMeta, onNonce, onResumeAck } from './receiver-handshake';
import { abort, end, enter, invalid, isBusy, stay } from './receiver-state';
import type { Receiver, ReceiverEvent, ReceiverStep } from './receiver-state';

/** An accepted transfer from a Ferry sender waits to be resumed. Any other is over. */
function loseSender(receiver: Receiver, why: Failure): ReceiverStep {
  const { phase, pairing, now } = receiver;
  if (!pairing || (phase.status !== 'transferring' && phase.status !== 'resuming')) return abort(receiver, why);
  // The first attempt is made at once.
  const waitingSince = phase.status === 'transferring' ? now - REDIAL_MS : now;
  return {
    next: { ...receiver, phase: { status: 'reconnecting', dialing: false }, waitingSince },
    effects: [{ type: 'close' }],
  };
}

function onMessage(receiver: Receiver, message: Message): ReceiverStep {
  const { status } = receiver.phase;
  // Every byte is here, so nothing that the sender says can undo the transfer.
  if (status === 'sealing' && message.t !== 'end' && message.t !== 'ping') return stay(receiver);
  switch (message.t) {
    case 'hello':
      return onHello(receiver, message);
    case 'ferry_nonce':
      return onNonce(receiver, message);
    case 'resume_ack':
      return onResumeAck(receiver, message);
    case 'file_list':
      return onFileList(receiver, message);
    case 'meta':
      return onMeta(receiver, message);
    case 'chunk':
      return onChunk(receiver, message);
    case 'data':
      return onData(receiver, message.bytes);
    case 'file_end':
      return onFileEnd(receiver, message);
    case 'end':
      return onEnd(receiver, message);
    case 'ping':
      return stay(receiver, { t: 'pong', timestamp: message.timestamp, busy: receiver.pairing && isBusy(receiver) });
    case 'error':
      if (status === 'resuming' && message.code === 'RATE_LIMITED') {
        return loseSender(receiver, failure(problem('network.sender-busy')));
      }
      return end(receiver, endingFrom('sender', message));
    case 'cancelled':
      return end(receiver, endingFrom('sender', message));
    default:
      return stay(receiver);
  }
}

function onTick(receiver: Receiver): ReceiverStep {
  const { phase, now } = receiver;
  // While this end's disk holds things up, the sender is not to blame. A resume also waits, so that its place is exact.
  if (isBusy(receiver)) return stay({ ...receiver, waitingSince: now, dataAt: now });
  const waited = now - receiver.waitingSince;
  switch (phase.status) {
    case 'handshaking':
    case 'resuming':
      if (waited < HANDSHAKE_TIMEOUT_MS) return stay(receiver);
      return loseSender(receiver, failure(problem('timeout.sender-handshake')));
    case 'negotiating':
      // A long list of files takes a while on a slow link.
      if (waited < 6 * HANDSHAKE_TIMEOUT_MS) return stay(receiver);
      return abort(receiver, failure(problem('timeout.no-offer')));
    case 'transferring':
      if (waited < WATCHDOG_MS) return stay(receiver);
      return loseSender(receiver, failure(problem('network.sender-stalled', { seconds: WATCHDOG_MS / 1000 })));
    case 'reconnecting':
      if (now - receiver.dataAt >= RESUME_WINDOW_MS) {
        return end(receiver, failure(problem('network.sender-gone')));
      }
      if (phase.dialing || waited < REDIAL_MS) return stay(receiver);
      return { next: { ...receiver, phase: { status: 'reconnecting', dialing: true } }, effects: [{ type: 'dial' }] };
    default:
      return stay(receiver);
  }
}

/** DGDTP's receiving end. It starts as the first connection is being dialled. */
export function stepReceiver(receiver: Receiver, event: ReceiverEvent): ReceiverStep {
  const { phase } = receiver;
  if (isEnding(phase)) return { next: receiver, effects: event.type === 'connected' ? [{ type: 'close' }] : [] };
  switch (event.type) {
    case 'connected':
      return onConnected(receiver, event.fingerprints, event.nonce);
    case 'dial-failed':
      if (phase.status === 'connecting') return end(receiver, event.failure);
      return enter(receiver, { status: 'reconnecting', dialing: false });
    case 'message':
      return onMessage(receiver, event.message);
    case 'malformed':
      return phase.status === 'sealing' ? stay(receiver) : invalid(receiver, event.why);
    case 'closed':
      if (phase.status === 'sealing') return stay(receiver);
      return loseSender(receiver, failure(problem('network.sender-lost')));
    case 'accept':
      if (phase.status !== 'deciding') return stay(receiver);
      return enter({ ...receiver, dataAt: receiver.now }, { status: 'transferring', announced: true }, { t: 'ready' });
    case 'written':
      return onWritten(receiver, event.chunks);
    case 'checked':
      return onChecked(receiver);
    case 'sealed':
      return onSealed(receiver);
    case 'store-failed':
      return abort(receiver, event.failure);
    case 'tick':
      return onTick({ ...receiver, now: receiver.now + event.elapsedMs });
    case 'cancel':
      if (phase.status === 'sealing') return stay(receiver);
      return abort(receiver, { status: 'cancelled', by: 'receiver', reason: event.reason });
  }
}
