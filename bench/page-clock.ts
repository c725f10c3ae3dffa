import type { Locator } from '@playwright/test';
import type { Person } from '../e2e/support/person';

/** Starts watching the page, and gives a function that tells the wall clock at which `selector` first held `text`. */
export async function watchFor({ page }: Person, selector: string, text: string): Promise<() => Promise<number>> {
  const watch = await page.evaluateHandle(
    ([where, wanted]) => ({
      at: new Promise<number>((resolve, reject) => {
        setTimeout(() => reject(new Error(`"${wanted}" never appeared in ${where}.`)), 60_000);
        const observer = new MutationObserver(() => {
          if (!document.querySelector(where)?.textContent?.includes(wanted)) return;
          observer.disconnect();
          resolve(Date.now());
        });
        observer.observe(document.body, { childList: true, subtree: true, characterData: true });
      }),
    }),
    [selector, text],
  );
  return () => watch.evaluate(({ at }) => at);
}

/** Clicks, and gives the wall clock at that moment: Playwright's own checks before a click are not the app's time. */
export function clickTime(target: Locator): Promise<number> {
  return target.evaluate((element: HTMLElement) => {
    const now = Date.now();
    element.click();
    return now;
  });
}
