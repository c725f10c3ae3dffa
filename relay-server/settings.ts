import * as z from 'zod';
import type { CommandOf, Setting, SettingsOf } from '../shared-kernel/servers/command-line';
import { helpRows, host, list, logLevel, port, readCommand } from '../shared-kernel/servers/command-line';
import { UsageError, wholeNumber } from '../shared-kernel/servers/command-line';
import { formatFileSize, parseFileSize } from '../shared-kernel/description/file-size';
import { relayTokenSchema } from '../shared-kernel/relay/relay-address';
import { HARD_LINK_BYTES, MAX_MAILBOX_BYTES } from '../shared-kernel/relay/relay-limits';

const size = {
  flagValue: 'SIZE',
  expected: 'a size such as 500mb or 20gb',
  schema: z
    .string()
    .transform((text) => parseFileSize(text.toLowerCase().replace(/\s*([kmg])(i?b)?$/, '$1b')))
    .pipe(z.int().positive()),
};

const SETTINGS = {
  host: { ...host, env: 'HOST', help: 'Address to listen on; 0.0.0.0 or :: for all', fallback: '127.0.0.1' },
  port: { ...port, env: 'PORT', help: 'Port to listen on; 0 for any free one', fallback: '8090' },
  data: {
    env: 'RELAY_DATA',
    flagValue: 'DIR',
    help: 'Folder for all that is stored',
    expected: 'a folder',
    schema: z.string(),
    fallback: 'ferry-relay-data',
  },
  token: {
    env: 'RELAY_TOKENS',
    flagValue: 'T',
    secrets: true,
    help: 'Allows uploads. Repeat it, or use commas, for several',
    expected: 'at most 512 ASCII characters for each token',
    schema: list.pipe(z.array(relayTokenSchema)),
    fallback: '',
  },
  quota: { ...size, env: 'RELAY_QUOTA', help: 'What each token may have stored', fallback: '20gb' },
  'max-ttl': {
    ...wholeNumber(0, 10 * 365 * 24 * 3600),
    env: 'RELAY_MAX_TTL',
    flagValue: 'SECONDS',
    help: 'Longest that an upload is kept; 0 allows no expiry',
    fallback: '0',
  },
  'max-link-size': {
    ...size,
    env: 'RELAY_MAX_LINK',
    help: 'Largest file that apps share as a link',
    fallback: formatFileSize(HARD_LINK_BYTES),
  },
  'mailbox-size': {
    ...size,
    env: 'RELAY_MAILBOX_SIZE',
    help: "What one conversation's mailbox may hold",
    fallback: formatFileSize(MAX_MAILBOX_BYTES),
  },
  'log-level': logLevel,
} satisfies Record<string, Setting<unknown>>;

export type Settings = SettingsOf<typeof SETTINGS>;
export type Command = CommandOf<typeof SETTINGS> | { action: 'inspect'; target: string };

export function parseCommand(args: string[], env: Record<string, string | undefined>): Command {
  if (args[0] === 'inspect') {
    if (args.includes('--help') || args.includes('-h')) return { action: 'help' };
    if (args.length < 2) throw new UsageError('inspect needs a file or a link, or - for standard input.');
    // A wrapped link that was pasted without quotes arrives as several arguments.
    return { action: 'inspect', target: args.slice(1).join(' ') };
  }
  const command = readCommand('ferry-relay', SETTINGS, args, env);
  if (command.action === 'serve' && command.settings.token.length === 0) {
    throw new UsageError('Uploads need a token. Give one with --token, or in RELAY_TOKENS.');
  }
  return command;
}

export function helpText(): string {
  return [
    'Usage: ferry-relay [options]',
    '       ferry-relay inspect FILE_OR_LINK',
    '',
    'Keeps encrypted messages and files for people who are offline, and for share links.',
    'inspect prints a file description as JSON, and contacts nobody.',
    'A flag overrides its environment variable.',
    '',
    ...helpRows(SETTINGS),
  ].join('\n');
}
