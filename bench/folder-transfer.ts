import { hash, randomBytes } from 'node:crypto';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import type { Person } from '../e2e/support/person';
import { dropPaths } from '../e2e/support/web-guest';

const MAX_WAIT_MS = 15 * 60_000;
const FILES_PER_FOLDER = 100;

/** One text for the contents of these files, whatever their names and order. */
export function contentsOf(files: readonly string[]): string {
  const hashes = files.map((file) => hash('sha256', readFileSync(file)));
  return hash('sha256', hashes.sort().join());
}

/** Fills a folder with random files, and gives their `contentsOf`. */
export function makeFolder(folder: string, count: number, sizeOf: (index: number) => number): string {
  const files = Array.from({ length: count }, (_, index) => {
    const file = path.join(folder, `${Math.floor(index / FILES_PER_FOLDER)}`, `${index}.bin`);
    mkdirSync(path.dirname(file), { recursive: true });
    writeFileSync(file, randomBytes(sizeOf(index)));
    return file;
  });
  return contentsOf(files);
}

/** Waits inside the page, since Playwright's polling would cost the apps time. Gives the wall clock at the sight. */
function onSight({ page }: Person, selector: string, thenPress?: string): Promise<number> {
  return page.evaluate(
    ([wanted, press, waitMs]) =>
      new Promise<number>((resolve, reject) => {
        setTimeout(() => reject(new Error(`${wanted} never appeared.`)), waitMs);
        const observer = new MutationObserver(() => {
          if (!document.querySelector(wanted)) return;
          const button = [...document.querySelectorAll('button')].findLast(
            (one) => !one.disabled && (one.ariaLabel ?? one.textContent) === press,
          );
          if (press && !button) return;
          observer.disconnect();
          resolve(Date.now());
          button?.click();
        });
        observer.observe(document.body, { childList: true, subtree: true, attributes: true });
      }),
    [selector, thenPress, MAX_WAIT_MS] as const,
  );
}

/** Drops a folder, and presses Send and Download as soon as each can be. Gives the ms from the drop to each stage. */
export async function sendFolder(
  sender: Person,
  receiver: Person,
  folder: string,
): Promise<Record<'listed' | 'offered' | 'complete', number>> {
  const stages = Promise.all([
    onSight(sender, '[aria-label="Attachments"] li', 'Send'),
    onSight(receiver, '[data-status="offered"]', 'Download'),
    onSight(receiver, '[data-status="complete"]'),
  ]);
  const start = Date.now();
  const [[listed, offered, complete]] = await Promise.all([stages, dropPaths(sender.client, [folder])]);
  return { listed: listed - start, offered: offered - start, complete: complete - start };
}
