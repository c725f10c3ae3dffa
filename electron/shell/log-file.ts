import { appendFileSync, mkdirSync, renameSync, statSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { z } from 'zod';
import { MAX_LOG_TEXT_LENGTH } from '../../shared-kernel/ipc/shell-contract';
import { KIB } from '../../shared-kernel/limits';
import { scrub } from './scrub';

export const MAX_LOG_FILE_BYTES = 512 * KIB;
const MAX_STACK_FRAMES = 8;

export interface LogFile {
  readonly path: string;
  /** Never throws. It is synchronous, so that the last line before a crash is kept. */
  write(message: string, error?: unknown): void;
  /** The newest lines, oldest first. */
  recent(lines: number): Promise<string>;
}

/** An Error, or what is left of one that came from another process. */
const errorSchema = z.object({
  name: z.string(),
  message: z.string(),
  code: z.string().optional().catch(undefined),
  stack: z.string().catch(''),
});

function clean(text: string): string {
  // The last word of a clipped text could be too short a piece of a secret to be recognised.
  const clipped = text.length < MAX_LOG_TEXT_LENGTH ? text : text.slice(0, MAX_LOG_TEXT_LENGTH).replace(/["'“].*|\S+$/s, '');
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

/** `logs/ferry.log` in the profile. When it is full it replaces `logs/ferry.old.log`. */
export function openLogFile(profileDir: string): LogFile {
  const folder = join(profileDir, 'logs');
  const current = join(folder, 'ferry.log');
  const previous = join(folder, 'ferry.old.log');

  return {
    path: current,
    write(message, error) {
      try {
        const entry = `${new Date().toISOString()} ${clean(message)}${error === undefined ? '' : `: ${describe(error)}`}\n`;
        const size = statSync(current, { throwIfNoEntry: false })?.size;
        if (size === undefined) mkdirSync(folder, { recursive: true });
        else if (size + Buffer.byteLength(entry) > MAX_LOG_FILE_BYTES) renameSync(current, previous);
        appendFileSync(current, entry, { mode: 0o600 });
      } catch {
        // A full disk must not turn the report of one failure into a second one.
      }
    },
    async recent(lines) {
      const texts = await Promise.all([previous, current].map((path) => readFile(path, 'utf8').catch(() => '')));
      return texts.join('').trimEnd().split('\n').slice(-lines).join('\n');
    },
  };
}
