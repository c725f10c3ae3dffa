import { existsSync, readdirSync } from 'node:fs';
import path from 'node:path';
import { expect, type Locator } from '@playwright/test';
import { sha256 } from './files';
import type { Person } from './person';

export const dialog = ({ page }: Person): Locator => page.getByRole('dialog');
export const card = (person: Person): Locator => dialog(person).locator('.card').first();
export const phrase = (person: Person): Locator => dialog(person).getByRole('note', { name: 'Verification phrase' });

export async function close(...people: Person[]): Promise<void> {
  for (const person of people) {
    await person.button('Close').click();
    await expect(dialog(person)).toBeHidden();
  }
}

export async function offer(sender: Person, ...files: string[]): Promise<{ code: string; link: string }> {
  await sender.button('Send by code').click();
  await sender.page.getByLabel('Choose files').setInputFiles(files);
  await expect(sender.textbox('Transfer code')).toHaveValue(/^[A-HJ-NP-Z]{4}-\d{4}$/);
  return { code: await sender.textbox('Transfer code').inputValue(), link: await sender.textbox('Link').inputValue() };
}

export async function connect(receiver: Person, code: string, server?: string): Promise<void> {
  await receiver.button('Receive by code').click();
  await receiver.textbox('Transfer code').fill(code);
  if (server) await receiver.textbox('Server').fill(server);
  await receiver.button('Connect').click();
}

export async function complete(...people: Person[]): Promise<void> {
  for (const person of people) await expect(card(person)).toHaveAttribute('data-status', 'complete');
}

export async function bytesShown(person: Person): Promise<number> {
  return Number(await card(person).getByRole('progressbar').getAttribute('aria-valuenow'));
}

export async function acceptAndAwait(receiver: Person, bytes: number): Promise<void> {
  await receiver.button('Accept').click();
  await expect.poll(() => bytesShown(receiver), { intervals: [100] }).toBeGreaterThanOrEqual(bytes);
}

/** Partial ones included. */
export function receivedFiles({ client }: Person): string[] {
  const folder = path.join(client.profile, 'received');
  const entries = existsSync(folder) ? readdirSync(folder, { recursive: true, withFileTypes: true }) : [];
  return entries.filter((entry) => entry.isFile()).map((entry) => path.join(entry.parentPath, entry.name));
}

export async function hashes(files: string[]): Promise<string[]> {
  return (await Promise.all(files.map(sha256))).sort();
}
