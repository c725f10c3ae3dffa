import { DGDTP_VERSION } from '../../../shared-kernel/dgdtp/limits';
import type { MessageOf } from '../../../shared-kernel/dgdtp/messages';
import { problem } from '../../../shared-kernel/errors/ferry-error';
import { problemSchema, type Problem } from '../../../shared-kernel/errors/problem';
import { parseJson } from '../../../shared-kernel/json';

export type Role = 'sender' | 'receiver';

export interface Failure {
  status: 'failed';
  problem: Problem;
}

/** An ending of which the other end is told. */
export type Breakoff = { status: 'cancelled'; by: Role; reason?: Problem } | Failure;

export type Ending =
  | { status: 'completed' }
  /** All was sent, and the receiver left without saying whether it arrived. */
  | { status: 'unconfirmed' }
  /** The app is closing, and goes on with it at its next start. */
  | { status: 'suspended' }
  | Breakoff;

const ENDINGS = new Set<string>(['completed', 'unconfirmed', 'suspended', 'cancelled', 'failed']);

export function isEnding(phase: { status: string }): phase is Ending {
  return ENDINGS.has(phase.status);
}

export function failure(why: Problem): Failure {
  return { status: 'failed', problem: why };
}

export function versionMismatch(versions: Partial<Record<Role, number>>): Failure {
  const { sender = DGDTP_VERSION, receiver = DGDTP_VERSION } = versions;
  return failure(problem('protocol.dgdtp-version', { sender, receiver }));
}

/** The ending that the other end has announced. Its reason is wrapped, so that it can be shown but decides nothing. */
export function endingFrom(by: Role, message: MessageOf<'error' | 'cancelled'>): Ending {
  const cause = parseJson(problemSchema, message.problem ?? '');
  if (message.t === 'error') return failure(problem('reported.failure', { by, cause, text: message.message }));
  const reason = problem('reported.reason', { cause, text: message.reason || message.message });
  return { status: 'cancelled', by, reason };
}
