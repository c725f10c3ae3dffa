import { FerryError } from '../../../../shared-kernel/ferry-error';

const MAX_LINES = 200;
const MAX_LINE_LENGTH = 300;

function describe(error: unknown): string {
  // A FerryError's message is written for the person, and may name a file or a room.
  if (error instanceof FerryError) return error.code;
  return error instanceof Error ? `${error.name}: ${error.message}` : typeof error;
}

/** Errors from the browser and from libraries quote what they were given: links, keys, pieces of text. */
function redact(text: string): string {
  return text
    .replace(/\b[a-z]+:\/\/\S+/gi, '[link]')
    .replace(/".*"/gs, '[text]')
    .replace(/[\w+/=-]{32,}/g, '[id]')
    .replace(/\s+/g, ' ');
}

/** The last things that happened, for diagnostics. It is never stored or sent. */
export class RecentLog {
  private readonly lines: string[] = [];

  add(message: string, error?: unknown): void {
    const text = error === undefined ? message : `${message}: ${describe(error)}`;
    this.lines.push(`${new Date().toISOString()} ${redact(text).slice(0, MAX_LINE_LENGTH)}`);
    if (this.lines.length > MAX_LINES) this.lines.shift();
  }

  text(): string {
    return this.lines.join('\n');
  }
}
