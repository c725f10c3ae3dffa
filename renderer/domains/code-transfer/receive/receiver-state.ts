import type { Message } from '../../../../shared-kernel/dgdtp/messages';
import type { Problem } from '../../../../shared-kernel/errors/problem';
import type { Fingerprints, Pairing } from '../../../../shared-kernel/dgdtp/pairing';
import { failure, type Breakoff, type Ending, type Failure } from '../ending';
import { farewell } from '../farewell';
import type { Ticket } from '../journal';
import type { FolderShape, OfferedFile } from '../offer';

export type ReceiverPhase =
  | { status: 'connecting' }
  /** `commitment` once a Ferry sender's hello has come, and its nonce is awaited. */
  | { status: 'handshaking'; nonce: string; fingerprints: Fingerprints; commitment?: string }
  /** Awaits the names and sizes. */
  | { status: 'negotiating' }
  /** Awaits the person. */
  | { status: 'deciding' }
  /** `announced` once the current file's `meta` has come, and `chunkSize` between a `chunk` and its bytes. */
  | { status: 'transferring'; announced: boolean; chunkSize?: number }
  /** Everything has arrived, and is being given its final name. */
  | { status: 'sealing' }
  /** The attachment domain is fetching the files. */
  | { status: 'linked' }
  /** A sender that can link has been told that all has arrived, and its answer is awaited. */
  | { status: 'confirming' }
  | { status: 'reconnecting'; dialing: boolean }
  | { status: 'resuming'; fingerprints: Fingerprints }
  | Ending;

export interface Receiver {
  phase: ReceiverPhase;
  sessionId: string;
  /** Only with a Ferry sender. */
  pairing?: Pairing;
  files: readonly OfferedFile[];
  /** Whether they came as a `file_list`, in which case each has its own `file_end`. */
  listed: boolean;

  /** The capabilities of a sender that can link. Only such a one sends a shape or roots. */
  senderCan?: string[];
  shape?: FolderShape;
  /** Characters of the offer so far. */
  offerLength: number;
  /** Bytes that the sender has read, while it works out the roots. */
  prepared?: number;
  roots: readonly string[];
  /** Each stays true over later connections: a link has begun without the roots; they have come; so has all. */
  early?: boolean;
  linked: boolean;
  arrived: boolean;

  /** The next byte to arrive. */
  fileIndex: number;
  offset: number;
  /** The number of the next chunk on this connection, and the sizes of those before it that await the disk. */
  seq: number;
  queue: readonly number[];
  /** Bytes on the disk, over all files. */
  written: number;
  /** A file has ended, and its last writes and its hash are awaited. */
  checking: boolean;

  /** Milliseconds that the machine has run, and the times on that clock when the wait began and when data last came. */
  now: number;
  waitingSince: number;
  dataAt: number;
}

export type ReceiverEvent =
  | { type: 'connected'; fingerprints: Fingerprints; nonce: string; capabilities?: string[] }
  | { type: 'dial-failed' | 'store-failed'; failure: Failure }
  | { type: 'message'; message: Message }
  | { type: 'malformed'; why: Problem }
  | { type: 'closed' | 'accept' | 'checked' | 'sealed' | 'expired' | 'suspend' }
  | { type: 'written'; chunks: number }
  | { type: 'tick'; elapsedMs: number }
  | { type: 'cancel'; reason?: Problem };

export type ReceiverEffect =
  | { type: 'send'; message: Message; delayMs?: number }
  | { type: 'dial' | 'close' | 'seal' | 'link' }
  | { type: 'write'; fileIndex: number; bytes: Uint8Array }
  | { type: 'check'; fileIndex: number; sha256?: string };

export interface ReceiverStep {
  next: Receiver;
  effects: ReceiverEffect[];
}

export const NEW_RECEIVER: Receiver = {
  ...{ phase: { status: 'connecting' }, sessionId: '', files: [], listed: false },
  ...{ offerLength: 0, roots: [], linked: false, arrived: false },
  ...{ fileIndex: 0, offset: 0, seq: 0, queue: [], written: 0, checking: false, now: 0, waitingSince: 0, dataAt: 0 },
};

/** For a transfer that an earlier run had linked. It dials at its first tick. */
export function resumedReceiver(ticket: Ticket, files: readonly OfferedFile[], shape?: FolderShape): Receiver {
  const { sessionId, pairing, capabilities: senderCan } = ticket;
  const phase = { status: 'reconnecting', dialing: false } as const;
  return { ...NEW_RECEIVER, phase, sessionId, pairing, senderCan, files, shape, linked: true, waitingSince: -Infinity };
}

export function stay(next: Receiver, ...messages: Message[]): ReceiverStep {
  return { next, effects: messages.map((message) => ({ type: 'send', message })) };
}

/** Enters a phase, which starts its timeout, and sends these messages. */
export function enter(receiver: Receiver, phase: ReceiverPhase, ...messages: Message[]): ReceiverStep {
  return stay({ ...receiver, phase, waitingSince: receiver.now }, ...messages);
}

export function end(receiver: Receiver, ending: Ending, ...effects: ReceiverEffect[]): ReceiverStep {
  return { next: { ...receiver, phase: ending }, effects: [...effects, { type: 'close' }] };
}

/** Ends, and tells the sender why. */
export function abort(receiver: Receiver, ending: Breakoff): ReceiverStep {
  return end(receiver, ending, { type: 'send', message: farewell(ending) });
}

export function invalid(receiver: Receiver, why: Problem): ReceiverStep {
  return abort(receiver, failure(why));
}

/** Whether it is this end's disk that the transfer is waiting for. */
export function isBusy({ queue, checking, phase }: Receiver): boolean {
  return queue.length > 0 || checking || phase.status === 'sealing';
}
