import * as z from 'zod';
import { FerryError } from '../errors/ferry-error';
import { problemSchema, type Problem } from '../errors/problem';
import { KIB } from '../limits';
import { scrub } from './scrub';

export const MAX_LOG_TEXT_LENGTH = 4 * KIB;
const MAX_STACK_FRAMES = 8;

/** An Error, or what is left of one that came from another process. */
const errorSchema = z.object({
  name: z.string(),
  message: z.string(),
  code: z.string().optional().catch(undefined),
  stack: z.string().catch(''),
});
type LoggedError = z.infer<typeof errorSchema>;

function clean(text: string): string {
  // The last word of a clipped text could be too short a piece of a secret to be recognised.
  const clipped =
    text.length < MAX_LOG_TEXT_LENGTH ? text : text.slice(0, MAX_LOG_TEXT_LENGTH).replace(/["'“].*|\S+$/s, '');
  return scrub(clipped);
}

/** Keeps the function, the script's own name and the position of each frame. */
function frames(stack: string): string[] {
  return [...stack.matchAll(/^ +at (?:(?:async |new )?([\w$.<>]+) .*?)?.*?([\w.-]+\.[cm]?[jt]sx?:\d+:\d+)\)?$/gm)]
    .slice(0, MAX_STACK_FRAMES)
    .map(([, caller = '<anonymous>', place]) => `\n    at ${caller} (${place})`);
}

/** The codes of a problem and its causes. Other parameters name people's files, rooms and friends, and are left out. */
function causes({ code, params = {} }: Problem): string[] {
  const detail = code === 'unexpected' ? params.detail : params.systemCode;
  const nested = Object.values(params).flatMap((value) => problemSchema.safeParse(value).data ?? []);
  // The scrubber would take `kind.detail` for the name of a file.
  return [code.replaceAll('.', ' '), ...(typeof detail === 'string' ? [detail] : []), ...nested.flatMap(causes)];
}

/** What the log file keeps of anything thrown, as plain data that can go to the process that writes it. */
export function loggedError(thrown: unknown): LoggedError {
  const error = errorSchema.safeParse(thrown).data ?? { name: '', message: String(thrown), stack: '' };
  const clip = (text: string): string => text.slice(0, MAX_LOG_TEXT_LENGTH);
  const said =
    thrown instanceof FerryError
      ? { message: clip(causes(thrown.problem).join(' ')) }
      : { code: error.code && clip(error.code), message: clip(error.message) };
  return { name: clip(error.name), ...said, stack: clip(error.stack.replace(error.message, '')) };
}

function describe(thrown: unknown): string {
  const { name, code, message, stack } = loggedError(thrown);
  return clean([name, code, message].filter(Boolean).join(' ')) + frames(stack).join('');
}

/** A time-stamped entry with no secret or content in it: one line, then one for each frame of the error's stack. */
export function logEntry(message: string, error?: unknown): string {
  return `${new Date().toISOString()} ${clean(message)}${error === undefined ? '' : `: ${describe(error)}`}`;
}
