import { writeFile } from 'node:fs/promises';
import { test as base, type TestInfo } from '@playwright/test';
import { launchBrowser, type BrowserOptions } from './browser';
import type { Client } from './client';
import { launchDesktop, type Desktop, type DesktopOptions } from './desktop';
import { createScratch, type Scratch } from './files';
import { startProcess, type ProcessOptions, type RunningProcess } from './processes';
import { openDisplay } from './seat';
import { startServer, type Server, type ServerOptions } from './server';

type Started = Client | RunningProcess;

interface Fixtures {
  scratch: Scratch;
  /**
   * Ends the program when the test ends, and fails the test if one of its pages had an uncaught error. A failed test
   * keeps the program's output and a screenshot.
   */
  track: <T extends Started>(kind: string, started: T) => T;
  /** Each launch gets a new profile unless one is given. */
  launchDesktop: (options?: Partial<DesktopOptions>) => Promise<Desktop>;
  launchBrowser: (options?: Partial<BrowserOptions>) => Promise<Client>;
  startServer: (options?: ServerOptions) => Promise<Server>;
  startProcess: (command: string[], options?: ProcessOptions) => Promise<RunningProcess>;
}

async function attachEvidence(name: string, started: Started, testInfo: TestInfo): Promise<void> {
  const log = testInfo.outputPath(`${name}.log`);
  await writeFile(log, started.output());
  await testInfo.attach(`${name} output`, { path: log });
  if (!('page' in started)) return;
  const path = testInfo.outputPath(`${name}.png`);
  // A window that was closed, killed or hung has no picture to give.
  const picture = await started.page.screenshot({ path, timeout: 5000 }).catch(() => undefined);
  if (picture) await testInfo.attach(`${name} screenshot`, { path });
}

function pageErrorsOf(running: Map<string, Started>): string[] {
  return [...running].flatMap(([name, started]) =>
    'page' in started ? [...started.pageErrors].map((error) => `${name}: ${error}`) : [],
  );
}

export const test = base.extend<Fixtures, { display: void }>({
  display: [
    async ({}, use) => {
      const close = await openDisplay();
      await use();
      await close();
    },
    { scope: 'worker', auto: true },
  ],
  scratch: async ({}, use) => {
    const scratch = createScratch();
    await use(scratch);
    await scratch.remove();
  },
  // Depending on `scratch` makes the programs end before their folders are removed.
  track: async ({ scratch: _scratch }, use, testInfo) => {
    const running = new Map<string, Started>();
    await use((kind, started) => {
      running.set(`${running.size + 1}-${kind}`, started);
      return started;
    });
    if (testInfo.status !== testInfo.expectedStatus || pageErrorsOf(running).length > 0) {
      await Promise.all([...running].map(([name, started]) => attachEvidence(name, started, testInfo)));
    }
    await Promise.all([...running.values()].map((started) => started.kill()));
    const errors = pageErrorsOf(running);
    if (errors.length > 0) throw new Error(`A page had an uncaught error.\n\n${errors.join('\n\n')}`);
  },
  launchDesktop: async ({ scratch, track }, use) => {
    let count = 0;
    await use(async ({ profile = scratch.path(`desktop-${++count}`), ...options } = {}) =>
      track('desktop', await launchDesktop({ profile, ...options })),
    );
  },
  launchBrowser: async ({ scratch, track }, use) => {
    let count = 0;
    await use(async ({ profile = scratch.path(`browser-${++count}`), ...options } = {}) =>
      track('browser', await launchBrowser({ profile, ...options })),
    );
  },
  startServer: ({ track }, use) => use(async (options) => track('server', await startServer(options))),
  startProcess: ({ track }, use) => use(async (...args) => track('process', await startProcess(...args))),
});

export { expect } from '@playwright/test';
