import { randomBytes } from 'node:crypto';
import { readdirSync, readFileSync, statSync } from 'node:fs';
import { mkdir, writeFile } from 'node:fs/promises';
import path from 'node:path';
import { expect } from '@playwright/test';
import { KiB } from './files';
import type { Person } from './person';

/** Random bytes with `marker` every 16 KiB, so that any part of the file that leaks has one. */
export async function writeMarkedFile(file: string, size: number, marker: string): Promise<string> {
  const bytes = randomBytes(size);
  for (let at = 0; at < size; at += 16 * KiB) bytes.write(marker, at);
  await mkdir(path.dirname(file), { recursive: true });
  await writeFile(file, bytes);
  return file;
}

/** The files under a profile, Chromium's own included, that hold any of these, as bytes, UTF-8 or UTF-16. */
export function filesHolding({ client }: Person, ...markers: (string | Buffer)[]): string[] {
  const needles = markers.flatMap((one) =>
    typeof one === 'string' ? [Buffer.from(one), Buffer.from(one, 'utf16le')] : [one],
  );
  return readdirSync(client.profile, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map((entry) => path.join(entry.parentPath, entry.name))
    .filter((file) => {
      const bytes = statSync(file, { throwIfNoEntry: false }) && readFileSync(file);
      return needles.some((needle) => bytes?.includes(needle));
    });
}

/** What a desktop's attachments take on disk, with links to one file counted once. */
export function bytesOnDisk(person: Person): number {
  const stats = person.storedFiles().flatMap((file) => statSync(file, { throwIfNoEntry: false }) ?? []);
  return [...new Map(stats.map(({ ino, size }) => [ino, size])).values()].reduce((sum, size) => sum + size, 0);
}

export async function chooseForFile(person: Person, name: string, item: string): Promise<void> {
  await person.press('File options', name);
  await person.page.getByRole('menuitem', { name: item, exact: true }).click();
}

export async function deleteConversation(person: Person): Promise<void> {
  await person.button('Conversation options').click();
  await person.page.getByRole('menuitem', { name: 'Delete conversation' }).click();
  await person.button('Delete').click();
  await expect(person.page.getByRole('dialog')).toBeHidden();
}
