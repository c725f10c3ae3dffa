import { readdirSync, statSync } from 'node:fs';
import path from 'node:path';
import { expect } from '@playwright/test';
import type { Person } from '../../e2e/support/person';
import type { ServerOptions } from '../../e2e/support/server';
import { inCheckout } from '../../scripts/lib/locations';

export const TOKEN = 'harbour-token';

/** Makes `startServer` start the built relay. */
export function relayOptions(data: string, args: string[] = [], port?: number): ServerOptions {
  const command = [process.execPath, inCheckout('dist/relay/cli.js')];
  return { command, port, args: ['--data', data, '--token', TOKEN, '--log-level', 'debug', ...args] };
}

export async function useRelays(person: Person, urls: string[], { token = TOKEN, upToMiB = 1024 } = {}): Promise<void> {
  await person.button('Settings').click();
  for (const [index, url] of urls.entries()) {
    const suffix = index > 0 ? ` ${index + 1}` : '';
    if (index > 0) await person.button('Add a relay').click();
    await person.textbox(`Relay URL${suffix}`).fill(url);
    await person.textbox(`Relay token${suffix}`).fill(token);
  }
  await person.textbox('Store files up to').fill(String(upToMiB));
  await person.button('Save').click();
  await expect(person.page.getByRole('dialog')).toBeHidden();
}

/** Shares a file that is in the open conversation, and leaves the dialog open. */
export async function startSharing(person: Person, name: string): Promise<void> {
  await person.press('Share as link', name);
  await person.page.getByRole('button', { name: /^Create link/ }).click();
}

export async function shareAsLink(person: Person, name: string): Promise<string> {
  await startSharing(person, name);
  return person.textbox('Share link').inputValue({ timeout: 120_000 });
}

export function filesUnder(folder: string): string[] {
  return readdirSync(folder, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map((entry) => path.join(entry.parentPath, entry.name));
}

/** The relay's leaves that hold this much plaintext. A leaf has about 45 bytes more. */
export function leavesOf(data: string, plainBytes: number): string[] {
  return filesUnder(path.join(data, 'fragments')).filter((file) => {
    const overhead = (statSync(file, { throwIfNoEntry: false })?.size ?? 0) - plainBytes;
    return overhead >= 43 && overhead <= 45;
  });
}
