import * as z from 'zod';

/** A mistake of the operator's, whose message is all that they need to see. */
export class UsageError extends Error {}

export interface Setting<Value> {
  env: string;
  /** What `--help` shows after the flag. Without it there is only the variable. */
  flagValue?: string;
  /** The flag may be repeated, and its values are joined with commas. They are never echoed in a message. */
  secrets?: true;
  help: string;
  /** Completes "must be ...". */
  expected: string;
  schema: z.ZodType<Value, string>;
  fallback?: string;
}
type SettingTable = Record<string, Setting<unknown>>;

export type SettingsOf<Table extends SettingTable> = {
  [Name in keyof Table]:
    z.output<Table[Name]['schema']> | (Table[Name] extends { fallback: string } ? never : undefined);
};
export type CommandOf<Table extends SettingTable> =
  { action: 'help' } | { action: 'version' } | { action: 'serve'; settings: SettingsOf<Table> };

type Token =
  | { kind: 'option-terminator' }
  | { kind: 'positional'; value: string }
  | { kind: 'option'; name: string; rawName: string; value: string | undefined };
type FlagTypes = Record<string, { type: 'string' | 'boolean'; short?: string }>;

export const wholeNumber = (min: number, max: number): Pick<Setting<number>, 'expected' | 'schema'> => ({
  expected: `a whole number from ${min} to ${max}`,
  schema: z.string().regex(/^\d+$/).transform(Number).pipe(z.int().min(min).max(max)),
});
export const oneOf = <const Word extends string>(...words: Word[]): Pick<Setting<Word>, 'expected' | 'schema'> => ({
  expected: `one of ${words.join(', ')}`,
  schema: z.enum(words),
});
export const list = z.string().transform((text) => text.split(/[\s,]+/).filter(Boolean));
export const host = {
  flagValue: 'ADDRESS',
  expected: 'an address or a host name',
  schema: z.string().regex(/^[\w.:%-]+$/),
};
export const port = { flagValue: 'PORT', ...wholeNumber(0, 65_535) };
export const logLevel = {
  ...oneOf('debug', 'info', 'warn', 'error', 'silent'),
  env: 'LOG_LEVEL',
  flagValue: 'LEVEL',
  help: 'debug, info, warn, error or silent',
  fallback: 'info',
};

/** What to give Node's `parseArgs` for the tokens that `readCommand` takes. */
export function tokenizerOptions(table: SettingTable): { options: FlagTypes; strict: false; tokens: true } {
  const options: FlagTypes = { help: { type: 'boolean', short: 'h' }, version: { type: 'boolean', short: 'v' } };
  for (const [name, { flagValue }] of Object.entries(table)) if (flagValue) options[name] = { type: 'string' };
  // Node's own complaints run to several lines.
  return { options, strict: false, tokens: true };
}

export function readCommand<Table extends SettingTable>(
  program: string,
  table: Table,
  tokens: readonly Token[],
  env: Record<string, string | undefined>,
): CommandOf<Table> {
  const flags = flagsIn(program, table, tokens);
  if (flags.has('help')) return { action: 'help' };
  if (flags.has('version')) return { action: 'version' };
  const values = Object.entries(table).map(([name, one]) => [name, read(name, one, flags.get(name), env[one.env])]);
  return { action: 'serve', settings: Object.fromEntries(values) as SettingsOf<Table> };
}

function flagsIn(program: string, table: SettingTable, tokens: readonly Token[]): Map<string, string | undefined> {
  const flags = new Map<string, string | undefined>();
  for (const token of tokens) {
    if (token.kind === 'option-terminator') continue;
    if (token.kind === 'positional') {
      throw new UsageError(`Unexpected argument ${JSON.stringify(token.value)}. See ${program} --help.`);
    }
    const setting = table[token.name];
    if (setting?.flagValue) {
      if (!token.value || token.value.startsWith('--')) throw new UsageError(`${token.rawName} needs a value.`);
    } else if (token.name !== 'help' && token.name !== 'version') {
      throw new UsageError(`Unknown option ${token.rawName}. See ${program} --help.`);
    }
    const earlier = setting?.secrets && flags.get(token.name);
    flags.set(token.name, earlier ? `${earlier},${token.value}` : token.value);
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
    const given = setting.flagValue && !setting.secrets ? `, not ${JSON.stringify(text)}` : '';
    throw new UsageError(`${flag === undefined ? setting.env : `--${name}`} must be ${setting.expected}${given}.`);
  }
}

export function helpRows(table: SettingTable): string[] {
  const row = (flag: string, env: string, help: string): string => `  ${flag.padEnd(26)}${env.padEnd(18)}${help}`;
  return [
    ...Object.entries(table).map(([name, { flagValue, env, help, fallback }]) =>
      row(flagValue ? `--${name} ${flagValue}` : '', env, fallback ? `${help} (default ${fallback})` : help),
    ),
    row('-h, --help', '', 'Show this help'),
    row('-v, --version', '', 'Show the version'),
  ];
}

const LISTEN_PROBLEMS: Partial<Record<string, string>> = {
  EADDRINUSE: 'the port is already in use',
  EACCES: 'this user may not use that port',
  EADDRNOTAVAIL: 'this computer has no such address',
  ENOTFOUND: 'that host name is not known',
  EAI_AGAIN: 'that host name could not be looked up',
};

export function explainListenError(error: unknown, host: string, port: number): never {
  if (!(error instanceof Error && 'code' in error)) throw error;
  throw new UsageError(
    `Cannot listen on ${host} port ${port}: ${LISTEN_PROBLEMS[String(error.code)] ?? error.message}.`,
  );
}

/** A browser can't open the address that means "all addresses". */
export function urlOf(host: string, port: number): string {
  if (host === '0.0.0.0' || host === '::') return `http://127.0.0.1:${port}`;
  return `http://${host.includes(':') ? `[${host}]` : host}:${port}`;
}
