import { DGDTP_VERSION } from '../../../shared-kernel/dgdtp/limits';
import type { Message, MessageOf } from '../../../shared-kernel/dgdtp/messages';

export type Role = 'sender' | 'receiver';

/** DGDTP's error classes. Its fifth, an abort, is the `cancelled` ending. */
export type FailureKind = 'validation' | 'network' | 'protocol' | 'timeout';

export interface Failure {
  status: 'failed';
  kind: FailureKind;
  message: string;
}

export type Ending = { status: 'completed' } | { status: 'cancelled'; by: Role; reason?: string } | Failure;

export function isEnding(phase: { status: string }): phase is Ending {
  return phase.status === 'completed' || phase.status === 'cancelled' || phase.status === 'failed';
}

export function failure(kind: FailureKind, message: string): Failure {
  return { status: 'failed', kind, message };
}

export function versionMismatch(versions: Partial<Record<Role, number>>): Failure {
  const { sender = DGDTP_VERSION, receiver = DGDTP_VERSION } = versions;
  return failure('protocol', `Protocol version mismatch: sender v${sender}, receiver v${receiver}.`);
}

function plainReason(by: Role): string {
  return `${by === 'sender' ? 'Sender' : 'Receiver'} cancelled the transfer.`;
}

/** What tells the other end of an ending that began here. */
export function farewell(ending: Exclude<Ending, { status: 'completed' }>): Message {
  return ending.status === 'failed'
    ? { t: 'error', message: ending.message, code: ending.kind.toUpperCase() }
    : { t: 'cancelled', reason: ending.reason ?? plainReason(ending.by) };
}

/** The ending that the other end has announced. Its words are quoted, so that they can't pass for Ferry's. */
export function endingFrom(by: Role, message: MessageOf<'error' | 'cancelled'>): Ending {
  if (message.t === 'error') {
    const kind = (['validation', 'protocol', 'timeout'] as const).find((one) => one === message.code?.toLowerCase());
    return failure(kind ?? 'network', `The ${by} reported: “${message.message || 'An error.'}”`);
  }
  const reason = message.reason || message.message;
  return { status: 'cancelled', by, reason: reason === plainReason(by) ? undefined : reason };
}
