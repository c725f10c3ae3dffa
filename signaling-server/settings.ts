import * as z from 'zod';
import type { CommandOf, Setting, SettingsOf } from '../shared-kernel/servers/command-line';
import { helpRows, host, list, logLevel, oneOf, port, readCommand } from '../shared-kernel/servers/command-line';
import { UsageError, wholeNumber } from '../shared-kernel/servers/command-line';
import { parseProxyRanges } from './client-address';
import { DEFAULT_LIMITS } from './server-limits';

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

// A secret has no flag, because any user can read a command line.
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
  p2p: {
    ...oneOf('true', 'false'),
    env: 'ENABLE_P2P',
    flagValue: 'BOOLEAN',
    help: 'Introduce people who send files by code',
    fallback: 'true',
  },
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
  'log-level': logLevel,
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

export type Settings = SettingsOf<typeof SETTINGS>;

export function parseCommand(args: string[], env: Record<string, string | undefined>): CommandOf<typeof SETTINGS> {
  const command = readCommand('ferry-server', SETTINGS, args, env);
  if (command.action !== 'serve') return command;
  const { settings } = command;
  if (settings.turn.length > 0 && settings['turn-secret'] === undefined) {
    throw new UsageError("TURN servers need TURN_SECRET, set to coturn's static-auth-secret.");
  }
  return { action: 'serve', settings };
}

export function helpText(): string {
  return [
    'Usage: ferry-server [options]',
    '',
    'Introduces Ferry peers to each other, and serves the web client.',
    'A flag overrides its environment variable. Secrets have only the variable.',
    '',
    ...helpRows(SETTINGS),
  ].join('\n');
}
