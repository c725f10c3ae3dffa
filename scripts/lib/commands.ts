import { spawn, type SpawnOptions } from 'node:child_process';
import path from 'node:path';
import type { Readable } from 'node:stream';
import { checkout, inCheckout } from './locations';
import { readManifest } from './manifest';

export type Command = readonly [program: string, ...args: string[]];

const FORWARDED_SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

interface RunOptions extends SpawnOptions {
  /** Receives the standard output, when `stdio` pipes it. */
  onOutput?: (output: Readable) => void;
}

/** Runs a command on this terminal, and resolves to its exit code. */
export function run([program, ...args]: Command, { onOutput, ...options }: RunOptions = {}): Promise<number> {
  const child = spawn(program, args, { cwd: checkout, stdio: 'inherit', ...options });
  if (child.stdout) onOutput?.(child.stdout);
  let interrupted = false;
  const forward = (signal: NodeJS.Signals): void => {
    interrupted = true;
    child.kill(signal);
  };
  for (const signal of FORWARDED_SIGNALS) process.on(signal, forward);
  return new Promise<number>((resolve, reject) => {
    child.once('error', (cause) => reject(new Error(`Could not run ${program}: ${cause.message}`, { cause })));
    // After an interruption, the caller must not go on to its next step.
    child.once('exit', (code) => (interrupted ? process.exit(code ?? 1) : resolve(code ?? 1)));
  }).finally(() => {
    for (const signal of FORWARDED_SIGNALS) process.off(signal, forward);
  });
}

/** Runs a command quietly and resolves to its standard output. A failure carries all that it printed. */
export function capture([program, ...args]: Command, options: SpawnOptions = {}): Promise<string> {
  const child = spawn(program, args, { cwd: checkout, ...options, stdio: ['ignore', 'pipe', 'pipe'] });
  let stdout = '';
  let stderr = '';
  child.stdout.setEncoding('utf8').on('data', (text: string) => (stdout += text));
  child.stderr.setEncoding('utf8').on('data', (text: string) => (stderr += text));
  return new Promise((resolve, reject) => {
    child.once('error', (cause) => reject(new Error(`Could not run ${program}: ${cause.message}`, { cause })));
    child.once('close', (code, signal) => {
      if (code === 0) resolve(stdout);
      else reject(new Error(`${[program, ...args].join(' ')} ended with ${code ?? signal}\n${stdout}${stderr}`));
    });
  });
}

export function succeeds(command: Command): Promise<boolean> {
  return capture(command).then(
    () => true,
    () => false,
  );
}

/** A dependency's command, run without a shell: the launchers in node_modules/.bin need one on Windows. */
export function tool(packageName: string, binName: string, ...args: string[]): Command {
  const folder = inCheckout('node_modules', packageName);
  const { bin } = readManifest(folder);
  const script = typeof bin === 'string' ? bin : bin?.[binName];
  if (!script) throw new Error(`${packageName} has no command named ${binName}`);
  return [process.execPath, path.join(folder, script), ...args];
}

/** The npm that started this script. */
export function npm(...args: string[]): Command {
  const cli = process.env.npm_execpath;
  return cli ? [process.execPath, cli, ...args] : ['npm', ...args];
}

export function typescript(file: string, ...args: string[]): Command {
  return [process.execPath, '--import', import.meta.resolve('tsx'), inCheckout(file), ...args];
}

/** Runs a script's body, and reports a failure as its message rather than as a stack trace. */
export async function main(body: (args: string[]) => Promise<number>): Promise<void> {
  try {
    process.exitCode = await body(process.argv.slice(2));
  } catch (error) {
    console.error(error instanceof Error ? error.message : error);
    process.exitCode = 1;
  }
}
