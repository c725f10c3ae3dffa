import {
  HANDSHAKE_TIMEOUT_MS,
  MAX_REDIAL_MS,
  REDIAL_MS,
  RESUME_WINDOW_MS,
} from '../../../../shared-kernel/dgdtp/limits';
import { problem } from '../../../../shared-kernel/errors/ferry-error';
import type { Message } from '../../../../shared-kernel/dgdtp/messages';
import { WATCHDOG_MS } from '../../../../shared-kernel/limits';
import { endingFrom, failure, isEnding, type Failure } from '../ending';
import { onChecked, onChunk, onData, onEnd, onFileEnd, onSealed, onWritten } from './receiver-data';
import { onConnected, onFileList, onHello, onMeta, onNonce, onResumeAck } from './receiver-handshake';
import { onEarly, onOffer, onPreparing, onRoots } from './receiver-link';
import { abort, end, enter, invalid, isBusy, stay } from './receiver-state';
import type { Receiver, ReceiverEvent, ReceiverStep } from './receiver-state';

const RESUMABLE = new Set<string>(['transferring', 'linked', 'confirming', 'resuming']);
/** The wait between two attempts is this share of the time for which the sender has been away. */
const REDIAL_SHARE = 0.1;

/** An accepted transfer from a Ferry sender waits to be resumed. Any other is over. */
function loseSender(receiver: Receiver, why: Failure): ReceiverStep {
  const { phase, pairing, now } = receiver;
  if (!pairing || !RESUMABLE.has(phase.status)) return abort(receiver, why);
  // The first attempt is made at once.
  const waitingSince = phase.status === 'resuming' ? now : now - REDIAL_MS;
  const dataAt = phase.status === 'linked' ? now : receiver.dataAt;
  return {
    next: { ...receiver, phase: { status: 'reconnecting', dialing: false }, waitingSince, dataAt },
    effects: [{ type: 'close' }],
  };
}

function onMessage(receiver: Receiver, message: Message): ReceiverStep {
  const { status } = receiver.phase;
  // Every byte is here, so nothing that the sender says can undo the transfer.
  if (status === 'sealing' && message.t !== 'end' && message.t !== 'ping') return stay(receiver);
  if (status === 'confirming')
    return message.t === 'ferry_done' ? end(receiver, { status: 'completed' }) : stay(receiver);
  switch (message.t) {
    case 'ferry_offer':
      return onOffer(receiver, message);
    case 'ferry_preparing':
      return onPreparing(receiver, message);
    case 'ferry_early':
      return onEarly(receiver);
    case 'ferry_roots':
      return onRoots(receiver, message);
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
    case 'confirming':
      if (waited < HANDSHAKE_TIMEOUT_MS) return stay(receiver);
      return loseSender(receiver, failure(problem('timeout.sender-handshake')));
    case 'negotiating':
      // A long list of files takes a while on a slow link.
      if (waited < 6 * HANDSHAKE_TIMEOUT_MS) return stay(receiver);
      return abort(receiver, failure(problem('timeout.no-offer')));
    case 'transferring':
      if (waited < WATCHDOG_MS) return stay(receiver);
      return loseSender(receiver, failure(problem('network.sender-stalled', { seconds: WATCHDOG_MS / 1000 })));
    case 'reconnecting': {
      const away = now - receiver.dataAt;
      if (away >= RESUME_WINDOW_MS && !receiver.linked) return end(receiver, failure(problem('network.sender-gone')));
      const pause = receiver.linked ? Math.min(MAX_REDIAL_MS, REDIAL_SHARE * away) : 0;
      if (phase.dialing || waited < Math.max(REDIAL_MS, pause)) return stay(receiver);
      return { next: { ...receiver, phase: { status: 'reconnecting', dialing: true } }, effects: [{ type: 'dial' }] };
    }
    default:
      return stay(receiver);
  }
}

function react(receiver: Receiver, event: ReceiverEvent): ReceiverStep {
  const { phase } = receiver;
  if (isEnding(phase)) return { next: receiver, effects: event.type === 'connected' ? [{ type: 'close' }] : [] };
  switch (event.type) {
    case 'connected':
      return onConnected(receiver, event);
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
    case 'expired':
      return phase.status === 'reconnecting' ? end(receiver, failure(problem('network.sender-gone'))) : stay(receiver);
    case 'suspend':
      return end(receiver, { status: 'suspended' });
    case 'cancel':
      if (phase.status === 'sealing') return stay(receiver);
      return abort(receiver, { status: 'cancelled', by: 'receiver', reason: event.reason });
  }
}

/** DGDTP's receiving end. It starts as the first connection is being dialled. */
export function stepReceiver(receiver: Receiver, event: ReceiverEvent): ReceiverStep {
  const step = react(receiver, event);
  const { phase } = step.next;
  if (phase.status !== 'failed' && phase.status !== 'cancelled') return step;
  // Anyone can take a code while its sender is away. Until they have proved themselves, they can end nothing.
  const isUnproved = receiver.phase.status === 'resuming' && (event.type === 'message' || event.type === 'malformed');
  if (receiver.linked && isUnproved) return loseSender(receiver, failure(problem('validation.other-sender')));
  return receiver.arrived ? end(receiver, { status: 'completed' }) : step;
}
