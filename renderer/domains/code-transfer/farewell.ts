import type { Message } from '../../../shared-kernel/dgdtp/messages';
import { describeProblem } from '../../../shared-kernel/errors/describe';
import { kindOf, problem } from '../../../shared-kernel/errors/ferry-error';
import type { Problem } from '../../../shared-kernel/errors/problem';
import type { Breakoff } from './ending';

// The one place where a domain words a Problem: version 1 and Dropgate can show only a sentence.

/** DGDTP's error classes, by kind. All other kinds are `NETWORK`. */
const CLASSES = new Map([
  ['validation', 'VALIDATION'],
  ['malformed', 'VALIDATION'],
  ['corrupt', 'VALIDATION'],
  ['protocol', 'PROTOCOL'],
  ['timeout', 'TIMEOUT'],
]);

export function errorMessage(code: string, why: Problem): Message {
  return { t: 'error', code, message: describeProblem(why), problem: JSON.stringify(why) };
}

/** What tells the other end of an ending that began here. */
export function farewell(ending: Breakoff): Message {
  if (ending.status === 'failed') return errorMessage(CLASSES.get(kindOf(ending.problem)) ?? 'NETWORK', ending.problem);
  const why = ending.reason ?? problem('cancelled.by-peer', { by: ending.by });
  return { t: 'cancelled', reason: describeProblem(why), problem: JSON.stringify(why) };
}
