import { chromium } from '@playwright/test';
import { findChromium } from '../../scripts/lib/programs';
import { ALLOW_LOOPBACK, controlProcess, launchSettings, recordConsole } from './client';
import type { Client, ClientOptions } from './client';
import { watchPageErrors } from './page-errors';

export interface BrowserOptions extends ClientOptions {
  /** Opened at once; without it the page is blank. */
  url?: string;
  /** Further Playwright options, such as a viewport or a colour scheme. */
  context?: Parameters<typeof chromium.launchPersistentContext>[1];
}

const FLAGS = [
  ALLOW_LOOPBACK,
  // All but the first are parts of the browser's own toolbar, which take a third of the time that it needs to start.
  '--disable-features=WebRtcHideLocalIpsWithMdns,WebUIOmniboxPopup,WebUIOmniboxAimPopup,InitialWebUI,PreloadTopChromeWebUI',
  '--disable-gpu',
  '--disable-quic',
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-sync',
];

export async function launchBrowser(options: BrowserOptions): Promise<Client> {
  const program = findChromium();
  if (!program) throw new Error('Chromium was not found on the PATH. Install it, or set FERRY_CHROMIUM to its path.');
  const context = await chromium.launchPersistentContext(options.profile, {
    ...launchSettings(program, options),
    args: [...FLAGS, ...(options.args ?? [])],
    // Without these, Chromium offers only the interface of the default route, and a test network may have none.
    permissions: ['camera', 'microphone'],
    ...options.context,
  });
  const log = recordConsole(context);
  try {
    const pageErrors = await watchPageErrors(context);
    const session = await context.browser()?.newBrowserCDPSession();
    const processes = await session?.send('SystemInfo.getProcessInfo');
    const pid = processes?.processInfo.find(({ type }) => type === 'browser')?.id;
    if (!pid) throw new Error('Chromium did not report its process id');

    const page = context.pages()[0] ?? (await context.newPage());
    if (options.url) await page.goto(options.url);
    const control = controlProcess(pid, context, () => context.close());
    return { context, page, profile: options.profile, output: () => log.join(''), pageErrors, ...control };
  } catch (error) {
    await context.close();
    throw error;
  }
}
