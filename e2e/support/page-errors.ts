import type { BrowserContext, Worker } from '@playwright/test';

const FROM_SERVICE_WORKER = 'Uncaught in the service worker:';

/**
 * Collects the uncaught errors and unhandled rejections of every page of a program, present and future, and of their
 * workers. The set holds each different stack once, and goes on filling until the program ends.
 */
export async function watchPageErrors(context: BrowserContext): Promise<Set<string>> {
  const errors = new Set<string>();
  const note = (error: Error): void => void errors.add(error.stack || error.message);
  context.on('weberror', (failure) => note(failure.error()));
  context.on('serviceworker', (worker) => watchServiceWorker(worker, errors));
  for (const worker of context.serviceWorkers()) watchServiceWorker(worker, errors);
  // An app's window starts before Playwright hands it over, so it may have failed already.
  for (const page of context.pages()) (await page.pageErrors({ filter: 'all' })).forEach(note);
  return errors;
}

/** Playwright reports a service worker's console, but not its errors. */
function watchServiceWorker(worker: Worker, errors: Set<string>): void {
  worker.on('console', (message) => message.text().startsWith(FROM_SERVICE_WORKER) && errors.add(message.text()));
  worker
    .evaluate((prefix) => {
      addEventListener('error', ({ error, message }) => console.error(prefix, error?.stack ?? message));
      addEventListener('unhandledrejection', ({ reason }) => console.error(prefix, reason?.stack ?? reason));
    }, FROM_SERVICE_WORKER)
    // The browser has closed, or has replaced this worker with one that is watched in its turn.
    .catch(() => undefined);
}
