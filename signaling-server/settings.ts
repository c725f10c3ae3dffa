import { parseArgs } from 'node:util';
import { z } from 'zod';
import { parseProxyRanges } from './client-address';
import { DEFAULT_LIMITS } from './server-limits';

/** A mistake of the operator's, whose message is all that they need to see. */
export class UsageError extends Error {}

interface Setting<Value> {
  env: string;
  /** What `--help` shows after the flag. A secret has no flag, because any user can read a command line. */
  flagValue?: string;
  help: string;
  /** Completes "must be ...". */
  expected: string;
  schema: z.ZodType<Value, string>;
  fallback?: string;
}

const wholeNumber = (min: number, max: number): Pick<Setting<number>, 'expected' | 'schema'> => ({
  expected: `a whole number from ${min} to ${max}`,
  schema: z.string().regex(/^\d+$/).transform(Number).pipe(z.int().min(min).max(max)),
});
const oneOf = <const Word extends string>(...words: Word[]): Pick<Setting<Word>, 'expected' | 'schema'> => ({
  expected: `one of ${words.join(', ')}`,
  schema: z.enum(words),
});
const list = z.string().transform((text) => text.split(/[\s,]+/).filter(Boolean));
const iceUrls = (pattern: RegExp): z.ZodType<string[], string> =>
  list.pipe(z.array(z.string().refine((url) => hasValidPort(pattern.exec(url)))).max(16));
const hasValidPort = (match: RegExpExecArray | null): boolean =>
  match !== null &&
  z
    .int()
    .min(1)
    .max(65_535)
    .safeParse(Number(match.groups?.port ?? 3478)).success;
const HOST_AND_PORT = String.raw`([\w.-]+|\[[\da-fA-F:.]+\])(:(?<port>\d+))?`;

const host = { flagValue: 'ADDRESS', expected: 'an address or a host name', schema: z.string().regex(/^[\w.:%-]+$/) };
const port = { flagValue: 'PORT', ...wholeNumber(0, 65_535) };
const secret = { expected: 'at most 512 characters', schema: z.string().max(512) };
const limit = (fallback: number): Omit<Setting<number>, 'env' | 'help'> & { fallback: string } => ({
  flagValue: 'N',
  ...wholeNumber(1, 100_000_000),
  fallback: String(fallback),
});

const SETTINGS = {
  host: { ...host, env: 'HOST', help: 'Address to listen on; 0.0.0.0 or :: for all', fallback: '127.0.0.1' },
  port: { ...port, env: 'PORT', help: 'Port to listen on; 0 for any free one', fallback: '8080' },
  stun: {
    env: 'P2P_STUN_SERVERS',
    flagValue: 'URLS',
    help: 'STUN servers for clients, separated by commas',
    expected: 'up to 16 URLs such as stun:example.org:3478',
    schema: iceUrls(new RegExp(`^stuns?:${HOST_AND_PORT}$`)),
    fallback: '',
  },
  turn: {
    env: 'TURN_SERVERS',
    flagValue: 'URLS',
    help: 'TURN servers for clients, separated by commas',
    expected: 'up to 16 URLs such as turn:example.org:3478?transport=udp',
    schema: iceUrls(new RegExp(String.raw`^turns?:${HOST_AND_PORT}(\?transport=(udp|tcp))?$`)),
    fallback: '',
  },
  'turn-secret': { ...secret, env: 'TURN_SECRET', help: "coturn's static-auth-secret" },
  'turn-ttl': {
    ...wholeNumber(60, 604_800),
    env: 'TURN_TTL_SECONDS',
    flagValue: 'SECONDS',
    help: 'Lifetime of TURN credentials',
    fallback: '3600',
  },
  token: { ...secret, env: 'ACCESS_TOKEN', help: 'Clients must give this token to connect' },
  redis: {
    env: 'REDIS_URL',
    help: 'Share rooms with other instances through this Redis',
    expected: 'a URL such as redis://127.0.0.1:6379',
    schema: z.url({ protocol: /^rediss?$/, hostname: /./ }),
  },
  'trust-proxy': {
    env: 'TRUST_PROXY',
    flagValue: 'RANGES',
    help: 'Proxies whose X-Forwarded-For is believed',
    expected: 'addresses or ranges such as 127.0.0.1,10.0.0.0/8',
    schema: list.transform(parseProxyRanges),
  },
  'metrics-port': { ...port, env: 'METRICS_PORT', help: 'Serve Prometheus metrics at /metrics on this port' },
  'metrics-host': { ...host, env: 'METRICS_HOST', help: 'Address for the metrics port', fallback: '127.0.0.1' },
  'log-level': {
    ...oneOf('debug', 'info', 'warn', 'error', 'silent'),
    env: 'LOG_LEVEL',
    flagValue: 'LEVEL',
    help: 'debug, info, warn, error or silent',
    fallback: 'info',
  },
  'log-addresses': {
    ...oneOf('true', 'false'),
    env: 'LOG_ADDRESSES',
    flagValue: 'BOOLEAN',
    help: "Put clients' addresses in the log",
    fallback: 'false',
  },
  'max-connections': { ...limit(DEFAULT_LIMITS.maxConnections), env: 'MAX_CONNECTIONS', help: 'Clients in all' },
  'max-per-address': {
    ...limit(DEFAULT_LIMITS.maxConnectionsPerAddress),
    env: 'MAX_PER_ADDRESS',
    help: 'Clients from one address',
  },
  'max-rooms': { ...limit(DEFAULT_LIMITS.maxTopicsPerConnection), env: 'MAX_ROOMS', help: 'Rooms for one client' },
  'max-rate': {
    ...limit(DEFAULT_LIMITS.framesPerSecond),
    env: 'MAX_RATE',
    help: 'Frames a second for one client or room',
  },
} satisfies Record<string, Setting<unknown>>;

type Table = typeof SETTINGS;
export type Settings = {
  [Name in keyof Table]:
    z.output<Table[Name]['schema']> | (Table[Name] extends { fallback: string } ? never : undefined);
};
export type Command = { action: 'help' } | { action: 'version' } | { action: 'serve'; settings: Settings };

const ENTRIES: [string, Setting<unknown>][] = Object.entries(SETTINGS);
const FLAGS = ENTRIES.filter(([, setting]) => setting.flagValue).map(([name]) => name);

export function parseCommand(args: string[], env: Record<string, string | undefined>): Command {
  const flags = parseFlags(args);
  if (flags.has('help')) return { action: 'help' };
  if (flags.has('version')) return { action: 'version' };
  const values = ENTRIES.map(([name, setting]) => [name, read(name, setting, flags.get(name), env[setting.env])]);
  const settings = Object.fromEntries(values) as Settings;
  if (settings.turn.length > 0 && settings['turn-secret'] === undefined) {
    throw new UsageError("TURN servers need TURN_SECRET, set to coturn's static-auth-secret.");
  }
  return { action: 'serve', settings };
}

function parseFlags(args: string[]): Map<string, string | undefined> {
  const { tokens } = parseArgs({
    args,
    options: {
      ...Object.fromEntries(FLAGS.map((name) => [name, { type: 'string' } as const])),
      help: { type: 'boolean', short: 'h' },
      version: { type: 'boolean', short: 'v' },
    },
    // Node's own complaints run to several lines.
    strict: false,
    tokens: true,
  });
  const flags = new Map<string, string | undefined>();
  for (const token of tokens) {
    if (token.kind === 'option-terminator') continue;
    if (token.kind === 'positional') {
      throw new UsageError(`Unexpected argument ${JSON.stringify(token.value)}. See ferry-server --help.`);
    }
    if (FLAGS.includes(token.name)) {
      if (!token.value || token.value.startsWith('--')) throw new UsageError(`${token.rawName} needs a value.`);
    } else if (token.name !== 'help' && token.name !== 'version') {
      throw new UsageError(`Unknown option ${token.rawName}. See ferry-server --help.`);
    }
    flags.set(token.name, token.value);
  }
  return flags;
}

function read(name: string, setting: Setting<unknown>, flag: string | undefined, env: string | undefined): unknown {
  // Compose files and unit files pass an unset variable as an empty one.
  const text = flag ?? (env === '' ? undefined : env) ?? setting.fallback;
  if (text === undefined) return undefined;
  try {
    return setting.schema.parse(text);
  } catch {
    const given = setting.flagValue ? `, not ${JSON.stringify(text)}` : '';
    throw new UsageError(`${flag === undefined ? setting.env : `--${name}`} must be ${setting.expected}${given}.`);
  }
}

export function helpText(): string {
  const row = (flag: string, env: string, help: string): string => `  ${flag.padEnd(26)}${env.padEnd(18)}${help}`;
  return [
    'Usage: ferry-server [options]',
    '',
    'Introduces Ferry peers to each other, and serves the web client.',
    'A flag overrides its environment variable. Secrets have only the variable.',
    '',
    ...ENTRIES.map(([name, { flagValue, env, help, fallback }]) =>
      row(flagValue ? `--${name} ${flagValue}` : '', env, fallback ? `${help} (default ${fallback})` : help),
    ),
    row('-h, --help', '', 'Show this help'),
    row('-v, --version', '', 'Show the version'),
  ].join('\n');
}
