import type { Message } from '../../../../shared-kernel/dgdtp/messages';
import type { Problem } from '../../../../shared-kernel/errors/problem';
import type { Fingerprints, Pairing } from '../../../../shared-kernel/dgdtp/pairing';
import type { Breakoff, Ending } from '../ending';
import { farewell } from '../farewell';
import type { FolderShape, OfferedFile } from '../offer';

export type SenderPhase =
  | { status: 'listening' }
  /** `greeted` once a Ferry receiver's hello has come, and its nonce is awaited. */
  | { status: 'handshaking'; nonce: string; fingerprints: Fingerprints; greeted: boolean }
  | { status: 'negotiating' }
  /** A receiver that can link has accepted, and the files' roots are awaited. */
  | { status: 'preparing'; announce: boolean }
  /** The attachment domain is moving the files, at the rate that the receiver reports. */
  | { status: 'linked'; rate?: number }
  | { status: 'transferring'; reading: boolean }
  /** A file of a list has been sent, and awaits its `file_end_ack`. */
  | { status: 'finishing' }
  | { status: 'awaiting_ack'; attempt: number; sha256?: string }
  /** The connection to a Ferry receiver has dropped, and it may resume. `allSent` if it may have everything. */
  | { status: 'interrupted'; allSent?: boolean }
  | Ending;

/** A second connection, which is refused unless it proves to be the receiver coming back. */
export interface Caller {
  channel: number;
  fingerprints: Fingerprints;
  since: number;
}

export interface Sender {
  sessionId: string;
  files: readonly (OfferedFile & { mime: string })[];
  shape?: FolderShape;
  /** Whether DGDTP could read the files now. */
  streamable: boolean;
  /** Whether they are being hashed, and can be served meanwhile. */
  servesEarly?: boolean;
  phase: SenderPhase;
  /** The receiver's connection. */
  channel?: number;
  /** Only with a Ferry receiver. */
  pairing?: Pairing;
  /** The capabilities of a receiver that can link. */
  receiverCan?: string[];
  /** What carries the files to it, once that is settled. `early` is a link whose roots are still to come. */
  way?: 'early' | 'link' | 'dgdtp';
  callers: readonly Caller[];
  /** When the recent connections came. */
  attempts: readonly number[];

  /** The next byte to send. */
  fileIndex: number;
  offset: number;
  /** The number of the next chunk on this connection, and the sizes of those before it that await an ack. */
  seq: number;
  unacked: readonly number[];
  /** Bytes that the receiver has confirmed, over all files. */
  acked: number;

  /** Milliseconds that the machine has run, and the times on that clock of the last progress and the last ping. */
  now: number;
  progressAt: number;
  pingedAt: number;
}

export type SenderEvent =
  | { type: 'connected'; channel: number; fingerprints: Fingerprints; nonce: string; capabilities?: string[] }
  | { type: 'message'; channel: number; message: Message }
  | { type: 'malformed'; channel: number; why: Problem }
  | { type: 'closed'; channel: number }
  /** `sha256` comes with a file's last bytes. */
  | { type: 'read'; channel: number; bytes: Uint8Array; sha256?: string }
  | { type: 'read-failed'; why: Problem }
  /** The store has finished with the files. */
  | { type: 'taken'; ok: boolean }
  /** The answers to `prepare`. */
  | { type: 'prepared'; roots: readonly string[] }
  | { type: 'unprepared'; why: Problem }
  | { type: 'tick'; elapsedMs: number; timestamp: number; prepared?: number }
  | { type: 'expired' }
  | { type: 'suspend' }
  | { type: 'cancel'; reason?: Problem };

export type SenderEffect =
  | { type: 'send'; channel: number; message: Message }
  | { type: 'close'; channel: number }
  /** Reads one chunk, once the channel has room for it. */
  | { type: 'read'; channel: number; fileIndex: number; offset: number }
  | { type: 'refresh-code' | 'prepare' | 'link' };

export interface SenderStep {
  next: Sender;
  effects: SenderEffect[];
}

export function newSender(sessionId: string, files: Sender['files']): Sender {
  return {
    ...{ sessionId, files, streamable: true, phase: { status: 'listening' }, callers: [], attempts: [] },
    ...{ fileIndex: 0, offset: 0, seq: 0, unacked: [], acked: 0, now: 0, progressAt: 0, pingedAt: 0 },
  };
}

export function stay(next: Sender): SenderStep {
  return { next, effects: [] };
}

export function toReceiver({ channel }: Sender, ...messages: Message[]): SenderEffect[] {
  return channel === undefined ? [] : messages.map((message) => ({ type: 'send', channel, message }));
}

export function closeReceiver({ channel }: Sender): SenderEffect[] {
  return channel === undefined ? [] : [{ type: 'close', channel }];
}

/** Enters a phase, which starts its timeout, and sends these messages. */
export function enter(sender: Sender, phase: SenderPhase, ...messages: Message[]): SenderStep {
  return { next: { ...sender, phase, progressAt: sender.now }, effects: toReceiver(sender, ...messages) };
}

export function after(effects: SenderEffect[], step: SenderStep): SenderStep {
  return { next: step.next, effects: [...effects, ...step.effects] };
}

export function end(sender: Sender, ending: Ending): SenderStep {
  const callers = sender.callers.map(({ channel }): SenderEffect => ({ type: 'close', channel }));
  return { next: { ...sender, phase: ending, callers: [] }, effects: [...closeReceiver(sender), ...callers] };
}

/** Ends, and tells the receiver why. */
export function abort(sender: Sender, ending: Breakoff): SenderStep {
  return after(toReceiver(sender, farewell(ending)), end(sender, ending));
}
