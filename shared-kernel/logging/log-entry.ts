import * as z from 'zod';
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

function describe(thrown: unknown): string {
  const error = errorSchema.safeParse(thrown).data;
  if (!error) return clean(String(thrown));
  // A FerryError's message is written for the person, and names their files, rooms and friends.
  const detail = error.name === 'FerryError' ? [error.code] : [error.code, error.message];
  const stack = error.stack.replace(error.message, '').slice(0, MAX_LOG_TEXT_LENGTH);
  return clean([error.name, ...detail].filter(Boolean).join(' ')) + frames(stack).join('');
}

/** A time-stamped entry with no secret or content in it: one line, then one for each frame of the error's stack. */
export function logEntry(message: string, error?: unknown): string {
  return `${new Date().toISOString()} ${clean(message)}${error === undefined ? '' : `: ${describe(error)}`}`;
}
