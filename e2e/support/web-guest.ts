import type { Dialog } from '@playwright/test';
import type { Client } from './client';
import type { Person } from './person';

/** Presses a card's save button, and gives the path of the browser's finished download. */
export async function savedFile(person: Person, card: string, button = 'Save as'): Promise<string> {
  const [download] = await Promise.all([person.page.waitForEvent('download'), person.press(button, card)]);
  return download.path();
}

/** Reloads, and tells whether the page asked to stay. */
export async function reload({ page }: Person): Promise<{ warned: boolean }> {
  let warned = false;
  const leave = (dialog: Dialog): Promise<void> => {
    warned = true;
    return dialog.accept();
  };
  page.on('dialog', leave);
  await page.reload();
  page.off('dialog', leave);
  return { warned };
}

/** Drops real files and folders from the disk on the middle of the page, as the system would. */
export async function dropPaths({ context, page }: Client, files: string[], x = 700): Promise<void> {
  const devtools = await context.newCDPSession(page);
  const data = { items: [], files, dragOperationsMask: 1 };
  for (const type of ['dragEnter', 'dragOver', 'drop'] as const) {
    await devtools.send('Input.dispatchDragEvent', { type, x, y: 300, data });
  }
}
