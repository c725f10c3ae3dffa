import type { Logger } from 'pino';
import { describeError } from '../shared-kernel/errors/describe';
import { errorKind, FerryError } from '../shared-kernel/errors/ferry-error';
import { REFUSALS, type Reason } from '../shared-kernel/relay/protocol';
import { hasCode } from '../shared-kernel/errors/system-code';

export interface Refusal {
  reason: string;
  message: string;
  status: number;
  code: number;
}

/** What a client is told of a failure. The log gets no token, key or id. */
export function refusalFor(error: unknown, log: Logger): Refusal {
  if (error instanceof FerryError) {
    const kind = errorKind(error);
    const reason = Object.hasOwn(REFUSALS, kind) ? (kind as Reason) : 'invalid';
    log[reason === 'over-quota' ? 'info' : 'debug']({ reason }, 'Refused a request');
    return { reason, message: describeError(error), ...REFUSALS[reason] };
  }
  const cause = error instanceof Error && 'code' in error ? String(error.code) : String(error);
  log.error({ cause }, 'A request failed');
  return hasCode(error, 'ENOSPC', 'EDQUOT')
    ? { reason: 'relay-full', message: 'Its disk is full.', ...REFUSALS['relay-full'] }
    : { reason: 'internal', message: 'It has a fault, which its log names.', status: 500, code: -32603 };
}
