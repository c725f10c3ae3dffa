import { mkdirSync, writeFileSync } from 'node:fs';
import type { Page } from '@playwright/test';
import type { Client } from './support/client';
import { expect, test } from './support/fixtures';

// These test the suite itself. Each calls `test.fail()` as its last act, so it passes only if every step before that
// succeeded, and the fixtures then failed it for the errors that it provoked.

function expectNoted({ pageErrors }: Client, ...texts: string[]): Promise<void> {
  return expect.poll(() => [...pageErrors]).toEqual(texts.map((text) => expect.stringContaining(text)));
}

function rejectIn(page: Pick<Page, 'evaluate'>, text: string): Promise<void> {
  return page.evaluate((message) => void setTimeout(() => Promise.reject(new Error(message))), text);
}

test('an app’s errors fail a test, from its first script, after a reload and once it has quit', async ({
  launchDesktop,
  scratch,
}) => {
  const files = {
    'package.json': '{ "name": "faulty", "version": "0.0.0", "main": "main.cjs" }',
    'index.html': '<script>throw new Error(performance.getEntriesByType("navigation")[0].type)</script>',
    'main.cjs': `const { app, BrowserWindow } = require('electron');
      app.setPath('userData', ${JSON.stringify(scratch.path('profile'))});
      app.whenReady().then(() => new BrowserWindow().loadFile('index.html'));`,
  };
  mkdirSync(scratch.path('app'));
  for (const [name, text] of Object.entries(files)) writeFileSync(scratch.path('app', name), text);

  const app = await launchDesktop({ folder: scratch.path('app') });
  await expectNoted(app, 'Error: navigate');
  await app.page.reload();
  await rejectIn(app.page, 'rejected');
  await expectNoted(app, 'Error: navigate', 'Error: reload', 'Error: rejected');
  await app.quit();
  test.fail();
});

test('a browser’s errors fail a test, from any tab or worker', async ({ launchBrowser, startServer }) => {
  const browser = await launchBrowser({ url: (await startServer()).url });
  const { context, page } = browser;
  await expect(page.getByRole('textbox', { name: 'Display name' })).toBeVisible();
  await expectNoted(browser);

  const tab = await context.newPage();
  await tab.goto('data:text/html,<script>throw new Error("second tab")</script>');
  await expectNoted(browser, 'second tab');
  await rejectIn(page.workers()[0], 'store worker');
  await expectNoted(browser, 'second tab', 'store worker');
  await rejectIn(context.serviceWorkers()[0] ?? (await context.waitForEvent('serviceworker')), 'saving worker');
  await expectNoted(browser, 'second tab', 'store worker', 'saving worker');
  test.fail();
});
