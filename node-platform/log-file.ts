import { appendFileSync, mkdirSync, renameSync, statSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { KIB } from '../shared-kernel/limits';
import { logEntry } from '../shared-kernel/logging/log-entry';

export const MAX_LOG_FILE_BYTES = 512 * KIB;

export interface LogFile {
  readonly path: string;
  /** Never throws. It is synchronous, so that the last line before a crash is kept. */
  write(message: string, error?: unknown): void;
  /** The newest lines, oldest first. */
  recent(lines: number): Promise<string>;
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
        const entry = `${logEntry(message, error)}\n`;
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
