import type { BrowserContext, Page } from '@playwright/test';
import { inCheckout } from '../../scripts/lib/locations';
import { killTree, processTree } from './processes';

export interface ClientOptions {
  /** The profile's folder. Launch again with the same one to restart. */
  profile: string;
  args?: string[];
  env?: NodeJS.ProcessEnv;
  /** The name of a network namespace made with `ip netns add`. */
  netns?: string;
}

/** What a desktop app and a browser have in common. */
export interface Client {
  context: BrowserContext;
  page: Page;
  profile: string;
  pid: number;
  /** The main process and all its descendants. */
  pids(): number[];
  /** Console messages, uncaught errors and the process's own output, so far. */
  output(): string;
  /** Uncaught errors and unhandled rejections. Any that is still here when a test ends fails that test. */
  pageErrors: Set<string>;
  /** Quits in the ordinary way. Does nothing once the program has ended. */
  quit(): Promise<void>;
  /** SIGKILL for every one of its processes. Does nothing once the program has ended. */
  kill(): Promise<void>;
}

/** The tests' network may have no interface but loopback, which WebRTC otherwise ignores. */
export const ALLOW_LOOPBACK = '--allow-loopback-in-peer-connection';

export function launchSettings(
  program: string,
  { env, netns }: ClientOptions,
): { executablePath: string; env: Record<string, string> } {
  const variables = { ...process.env, ...env, FERRY_TEST_NETNS: netns, FERRY_TEST_PROGRAM: program };
  return {
    executablePath: netns ? inCheckout('e2e/support/in-namespace.js') : program,
    env: Object.fromEntries(Object.entries(variables).filter((entry): entry is [string, string] => !!entry[1])),
  };
}

export function recordConsole(context: BrowserContext): string[] {
  const log: string[] = [];
  context.on('console', (message) => log.push(`[${message.type()}] ${message.text()}\n`));
  context.on('weberror', (failure) => log.push(`[uncaught] ${failure.error().stack}\n`));
  context.setDefaultTimeout(30_000);
  return log;
}

export function controlProcess(
  pid: number,
  context: BrowserContext,
  close: () => Promise<void>,
): Pick<Client, 'pid' | 'pids' | 'quit' | 'kill'> {
  // Once the program has ended, its id may belong to somebody else.
  let ended = false;
  context.once('close', () => (ended = processTree(pid).length === 0));
  return {
    pid,
    pids: () => (ended ? [] : processTree(pid)),
    async quit() {
      if (!ended) await close();
      ended = true;
    },
    async kill() {
      if (!ended) await killTree(pid);
      ended = true;
    },
  };
}
