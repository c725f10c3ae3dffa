import { _electron, type ElectronApplication } from '@playwright/test';
import { checkout } from '../../scripts/lib/locations';
import { ALLOW_LOOPBACK, controlProcess, launchSettings, recordConsole } from './client';
import type { Client, ClientOptions } from './client';
import { watchPageErrors } from './page-errors';

export interface DesktopOptions extends ClientOptions {
  server?: string;
  /** An Electron app to run in place of this checkout's. */
  folder?: string;
}

export interface Desktop extends Client {
  app: ElectronApplication;
}

/** The command line that opens this checkout's app, for a test that starts it without Playwright. */
export function desktopCommand({
  profile,
  server,
  folder = checkout,
  args = [],
}: DesktopOptions): [string, ...string[]] {
  const electron = process.env.FERRY_TEST_ELECTRON;
  if (!electron) throw new Error('Run this through `npm run test:e2e` or `npm run bench`, which provide Electron.');
  return [
    electron,
    folder,
    ALLOW_LOOPBACK,
    // The virtual display has no graphics card, and looking for one slows every start.
    '--disable-gpu',
    ...(process.getuid?.() === 0 ? ['--no-sandbox'] : []),
    ...['--profile', profile],
    ...(server ? ['--server', server] : []),
    ...args,
  ];
}

export async function launchDesktop(options: DesktopOptions): Promise<Desktop> {
  const [electron, ...args] = desktopCommand(options);
  // Given an executable, Playwright adds only its two debugging ports. Without one it would also turn off background
  // throttling and replace --disable-features, and so hide faults that users would meet.
  const app = await _electron.launch({ ...launchSettings(electron, options), args, chromiumSandbox: true });
  const context = app.context();
  const log = recordConsole(context);
  for (const stream of [app.process().stdout, app.process().stderr]) stream?.on('data', (text) => log.push(`${text}`));
  const output = (): string => log.join('');

  const control = controlProcess(await app.evaluate(() => process.pid), context, () => app.close());
  try {
    const pageErrors = await watchPageErrors(context);
    return { app, context, page: await app.firstWindow(), profile: options.profile, output, pageErrors, ...control };
  } catch (cause) {
    await control.kill();
    throw new Error(`The app opened no window:\n${output()}`, { cause });
  }
}
