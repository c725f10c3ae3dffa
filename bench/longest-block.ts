import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import type { Page } from '@playwright/test';
import type { Desktop } from '../e2e/support/desktop';
import { checkout, inCheckout } from '../scripts/lib/locations';

/** A time of 50 ms or more in which a thread ran nothing else. `at` is the wall clock at which it began. */
export interface Block {
  ms: number;
  at: number;
}

/** Makes an app that is this checkout's, but for a timer that notes, from main's first line, how late it is served. */
export function watchedApp(folder: string): string {
  const manifest = JSON.parse(readFileSync(inCheckout('package.json'), 'utf8'));
  mkdirSync(folder);
  writeFileSync(path.join(folder, 'package.json'), JSON.stringify({ ...manifest, main: 'main.cjs' }));
  writeFileSync(
    path.join(folder, 'main.cjs'),
    `let last = performance.now();
    globalThis.blocks = [];
    setInterval(() => {
      const now = performance.now();
      if (now - last >= 50) blocks.push({ ms: now - last, at: performance.timeOrigin + last });
      last = now;
    }, 5).unref();
    require(${JSON.stringify(path.join(checkout, manifest.main))});`,
  );
  return folder;
}

/** Of an app that was launched from a `watchedApp` folder. */
export function blocksOfMain({ app }: Desktop): Promise<Block[]> {
  return app.evaluate(() => (globalThis as unknown as { blocks: Block[] }).blocks);
}

/** Starts watching. Chromium keeps the long tasks from before this call, and gives those too. */
export async function watchPageBlocks(page: Page): Promise<() => Promise<Block[]>> {
  const noted = await page.evaluateHandle(() => {
    const blocks: Block[] = [];
    new PerformanceObserver((list) => {
      for (const task of list.getEntries())
        blocks.push({ ms: task.duration, at: performance.timeOrigin + task.startTime });
    }).observe({ type: 'longtask', buffered: true });
    return blocks;
  });
  return () => noted.jsonValue();
}

/** In ms, of those that began at `since` or later; 0 if there is none. */
export function longest(blocks: Block[], since = 0): number {
  return Math.max(0, ...blocks.filter(({ at }) => at >= since).map(({ ms }) => ms));
}
