import { cp } from 'node:fs/promises';
import path from 'node:path';
import { chromium } from '@playwright/test';
import { capture } from '../../scripts/lib/commands';
import { checkout } from '../../scripts/lib/locations';
import { ALLOW_LOOPBACK, controlProcess, recordConsole, type Client } from './client';
import { watchPageErrors } from './page-errors';
import { waitUntil, type RunningProcess } from './processes';

const NOT_IN_A_CLONE = ['.git', 'node_modules', 'dist', 'release', 'test-results'];
const SET_BY_NPM = /^(INIT_CWD|NODE|npm_(?!config_).*|npm_config_(local_|global_)?prefix)$/;
/** These change after this module has loaded, so a program inherits them when it starts. */
const SET_BY_SEAT = ['DISPLAY', 'XAUTHORITY'];

/** A terminal's environment: the system's own Node, and nothing of the npm script that runs the tests. */
export const terminalEnv: NodeJS.ProcessEnv = {
  ...Object.fromEntries(
    Object.entries(process.env)
      .filter(([key]) => !SET_BY_SEAT.includes(key))
      .map(([key, value]) => [key, SET_BY_NPM.test(key) ? undefined : value]),
  ),
  PATH: process.env.PATH?.split(path.delimiter)
    .filter((folder) => !folder.includes('node_modules'))
    .join(path.delimiter),
  // The tests have no network, and npm's cache has everything since this checkout was installed.
  npm_config_offline: 'true',
};

/** Makes a git repository of the working tree, uncommitted changes included, with nothing installed or built. */
export async function freshClone(folder: string): Promise<string> {
  const filter = (file: string): boolean => !NOT_IN_A_CLONE.includes(path.relative(checkout, file));
  await cp(checkout, folder, { recursive: true, filter });
  const git = (...args: string[]): Promise<string> =>
    capture(['git', '-c', 'user.name=test', '-c', 'user.email=test@localhost', ...args], { cwd: folder });
  await git('init');
  await git('add', '--all');
  await git('commit', '--no-gpg-sign', '--no-verify', '--message=Working tree');
  return folder;
}

/** Resolves to the pattern's first group, once the program has printed it. */
export async function printed(program: RunningProcess, pattern: RegExp, timeoutMs = 180_000): Promise<string> {
  await waitUntil(`${pattern}`, () => pattern.test(program.output()) || !program.isRunning(), timeoutMs);
  const found = pattern.exec(program.output())?.[1];
  if (found === undefined) throw new Error(`The program ended without printing ${pattern}:\n${program.output()}`);
  return found;
}

/** The flags that `attach` and the tests' network need. */
export const DRIVABLE = ['--remote-debugging-port=0', ALLOW_LOOPBACK];

/** Takes over the window of an app that Playwright did not launch. */
export async function attach(app: RunningProcess, profile: string): Promise<Client> {
  const browser = await chromium.connectOverCDP(await printed(app, /DevTools listening on (\S+)\s/));
  const [context] = browser.contexts();
  const log = recordConsole(context);
  const pageErrors = await watchPageErrors(context);
  const page = context.pages()[0] ?? (await context.waitForEvent('page'));
  const control = controlProcess(app.pid, context, async () => void (await app.stop()));
  return { context, page, profile, output: () => log.join(''), pageErrors, ...control };
}
