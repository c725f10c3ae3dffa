import type { Logger } from 'pino';
import { FerryError } from '../shared-kernel/errors/ferry-error';
import { REFUSALS } from '../shared-kernel/relay/protocol';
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
    const reason = Object.hasOwn(REFUSALS, error.code) ? (error.code as keyof typeof REFUSALS) : 'invalid';
    log[reason === 'over-quota' ? 'info' : 'debug']({ reason }, 'Refused a request');
    return { reason, message: error.message, ...REFUSALS[reason] };
  }
  const cause = error instanceof Error && 'code' in error ? String(error.code) : String(error);
  log.error({ cause }, 'A request failed');
  return hasCode(error, 'ENOSPC', 'EDQUOT')
    ? { reason: 'relay-full', message: 'Its disk is full.', ...REFUSALS['relay-full'] }
    : { reason: 'internal', message: 'It has a fault, which its log names.', status: 500, code: -32603 };
}
