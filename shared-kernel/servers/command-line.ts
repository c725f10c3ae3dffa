import { Command, CommanderError } from 'commander';
import * as z from 'zod';
import { describeError } from '../errors/describe';
import { FerryError } from '../errors/ferry-error';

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

interface Given {
  help?: true;
  version?: true;
  flags: Map<string, string>;
}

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

/** A flag overrides its variable, which overrides the default. */
export function readCommand<Table extends SettingTable>(
  program: string,
  table: Table,
  args: string[],
  env: Record<string, string | undefined>,
): CommandOf<Table> {
  const { help, version, flags } = flagsIn(program, table, args);
  if (help) return { action: 'help' };
  if (version) return { action: 'version' };
  const values = Object.entries(table).map(([name, one]) => [name, read(name, one, flags.get(name), env[one.env])]);
  return { action: 'serve', settings: Object.fromEntries(values) as SettingsOf<Table> };
}

/** The complaints are worded here, since commander's own would repeat a secret given to a mistyped flag. */
function flagsIn(program: string, table: SettingTable, args: string[]): Given {
  const flags = new Map<string, string>();
  const parser = new Command().exitOverride().configureOutput({ outputError: () => undefined });
  parser.helpOption(false).option('-h, --help').option('-v, --version');
  for (const [name, { flagValue, secrets }] of Object.entries(table)) {
    if (!flagValue) continue;
    parser.option(`--${name} <value>`).on(`option:${name}`, (value: string) => {
      if (!value || value.startsWith('--')) throw new UsageError(`--${name} needs a value.`);
      flags.set(name, secrets && flags.has(name) ? `${flags.get(name)},${value}` : value);
    });
  }
  try {
    const { operands, unknown } = parser.parseOptions(args);
    const see = `See ${program} --help.`;
    if (operands.length > 0) throw new UsageError(`Unexpected argument ${JSON.stringify(operands[0])}. ${see}`);
    if (unknown[0]) throw new UsageError(`Unknown option ${/^--[^=]*|^-./s.exec(unknown[0])?.[0]}. ${see}`);
  } catch (error) {
    // All that commander itself refuses is a last flag with no value after it.
    throw error instanceof CommanderError ? new UsageError(`${args.at(-1)} needs a value.`) : error;
  }
  return { ...parser.opts<Omit<Given, 'flags'>>(), flags };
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

/** The line to print for an expected failure. Any other is a fault in Ferry, and is thrown on, to show its stack. */
export function complaint(program: string, error: unknown): string {
  if (!(error instanceof UsageError || error instanceof FerryError)) throw error;
  return `${program}: ${describeError(error)}`;
}
