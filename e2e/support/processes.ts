import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';

const LIST_PROCESSES: [string, string[]] =
  process.platform === 'win32'
    ? ['powershell', ['-Command', 'Get-CimInstance Win32_Process | % { $_.ProcessId, $_.ParentProcessId -join " " }']]
    : ['ps', ['-A', '-o', 'pid=', '-o', 'ppid=', '-o', 'stat=']];

function livingProcesses(): { pid: number; parent: number }[] {
  return execFileSync(...LIST_PROCESSES, { encoding: 'utf8' })
    .trim()
    .split('\n')
    .map((line) => line.trim().split(/\s+/))
    .filter(([, , state]) => !state?.startsWith('Z'))
    .map(([pid, parent]) => ({ pid: Number(pid), parent: Number(parent) }));
}

/** A process and all its descendants; empty once it has ended. */
export function processTree(root: number): number[] {
  const all = livingProcesses();
  const tree = new Set(all.some(({ pid }) => pid === root) ? [root] : []);
  for (const member of tree) for (const { pid, parent } of all) if (parent === member) tree.add(pid);
  return [...tree];
}

/** Ends a process and its descendants with no chance to clean up, and waits until they are gone. */
export async function killTree(root: number): Promise<void> {
  const tree = processTree(root);
  for (const pid of tree) {
    try {
      process.kill(pid, 'SIGKILL');
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== 'ESRCH') throw error;
    }
  }
  await waitUntil('the killed processes to end', () => !livingProcesses().some(({ pid }) => tree.includes(pid)));
}

export async function waitUntil(
  what: string,
  isDone: () => boolean | Promise<boolean>,
  timeoutMs = 30_000,
): Promise<void> {
  const deadline = performance.now() + timeoutMs;
  while (!(await isDone())) {
    if (performance.now() > deadline) throw new Error(`Waited ${timeoutMs / 1000} s for ${what}`);
    await sleep(50);
  }
}

export { portForTest as freePort } from './seat';

export interface ProcessOptions {
  /** Added to this process's environment; `undefined` removes a variable. */
  env?: NodeJS.ProcessEnv;
  cwd?: string;
  /** The name of a network namespace made with `ip netns add`. */
  netns?: string;
}

export interface RunningProcess {
  pid: number;
  /** Resolves to the exit code, or to null after a signal. */
  exited: Promise<number | null>;
  isRunning(): boolean;
  /** All that it has printed so far, on both streams. */
  output(): string;
  /** Standard output alone, which is the one to parse: Node's warnings go to the other. */
  stdout(): string;
  /** Sends SIGTERM and waits for the exit. */
  stop(): Promise<number | null>;
  kill(): Promise<void>;
}

export async function startProcess(command: string[], options: ProcessOptions = {}): Promise<RunningProcess> {
  const [program = '', ...args] = options.netns ? ['ip', 'netns', 'exec', options.netns, ...command] : command;
  const env = { ...process.env, ...options.env };
  const child = spawn(program, args, { cwd: options.cwd, env, stdio: ['ignore', 'pipe', 'pipe'] });
  let [output, stdout] = ['', ''];
  for (const stream of [child.stdout, child.stderr]) stream.setEncoding('utf8').on('data', (text) => (output += text));
  child.stdout.on('data', (text) => (stdout += text));
  const exited = new Promise<number | null>((resolve) => child.once('close', resolve));
  await once(child, 'spawn');

  const pid = child.pid as number;
  const isRunning = (): boolean => child.exitCode === null && child.signalCode === null;
  return {
    pid,
    exited,
    isRunning,
    output: () => output,
    stdout: () => stdout,
    stop() {
      child.kill('SIGTERM');
      return exited;
    },
    async kill() {
      if (isRunning()) await killTree(pid);
    },
  };
}
