// Things that one person does and another must see, for tests that try them between two versions in both directions.
import { existsSync, readdirSync } from 'node:fs';
import path from 'node:path';
import { expect } from '@playwright/test';
import type { Desktop } from './desktop';
import { sha256 } from './files';
import { expectSameBytes } from './people';
import type { Person } from './person';

export async function editMessage(author: Person, text: string, replacement: string): Promise<void> {
  await author.message(text).hover();
  await author.button('More actions', author.message(text)).click();
  await author.page.getByRole('menuitem', { name: 'Edit' }).click();
  await author.textbox('Message').fill(replacement);
  await author.button('Save edit').click();
  await expect(author.message(replacement)).toContainText('Edited');
}

export async function react(person: Person, text: string): Promise<void> {
  await person.message(text).hover();
  await person.button('React', person.message(text)).click();
  await person.page.getByRole('option', { name: '👍' }).click();
  await expect(person.button('👍 1', person.message(text))).toBeVisible();
}

/** A message, its receipt, an edit, a reaction and a deletion. `label` tells them from others in the conversation. */
export async function expectChat(author: Person, reader: Person, label: string): Promise<void> {
  await author.say(`${label} at noom`);
  await expect(reader.message(`${label} at noom`)).toHaveCount(1);
  await expect(author.message(`${label} at noom`).getByRole('img', { name: 'Delivered' })).toBeVisible();

  await editMessage(author, `${label} at noom`, `${label} at noon`);
  await expect(reader.message(`${label} at noon`)).toContainText('Edited');
  await react(reader, `${label} at noon`);
  await expect(author.button('👍 1', author.message(`${label} at noon`))).toBeVisible();

  const deleted = reader.message('This message was deleted');
  const deletedBefore = await deleted.count();
  await author.say(`${label} is regretted`);
  await expect(reader.message(`${label} is regretted`)).toBeVisible();
  await author.deleteForEveryone(`${label} is regretted`);
  await expect(deleted).toHaveCount(deletedBefore + 1);
  await expect(reader.timeline).not.toContainText(`${label} is regretted`);
}

/** Holds the transfer with a limit until its card names the route. The file must be of several MiB. */
export async function expectFileBy(route: string, from: Person, to: Person, file: string): Promise<void> {
  const name = path.basename(file);
  await from.changeSettings({ uploadLimit: 0.25 });
  await from.send(file);
  await to.press('Download', name);
  await expect(to.card(name)).toContainText(route);
  await from.changeSettings({ uploadLimit: 0 });
  await expectSameBytes(to, file);
}

export async function closeDialog(person: Person): Promise<void> {
  await person.button('Close').click();
  await expect(person.page.getByRole('dialog')).toBeHidden();
}

async function expectReceived({ client }: Person<Desktop>, file: string): Promise<void> {
  const folder = path.join(client.profile, 'received');
  const entries = existsSync(folder) ? readdirSync(folder, { recursive: true, withFileTypes: true }) : [];
  const files = entries.filter((entry) => entry.isFile()).map((entry) => path.join(entry.parentPath, entry.name));
  expect(await Promise.all(files.map(sha256))).toContain(await sha256(file));
}

export async function expectFileByCode(from: Person, to: Person<Desktop>, file: string): Promise<void> {
  const dialog = ({ page }: Person) => page.getByRole('dialog');
  const phrase = (person: Person) => dialog(person).getByRole('note', { name: 'Verification phrase' });
  await from.button('Send by code').click();
  await from.page.getByLabel('Choose files').setInputFiles(file);
  await expect(from.textbox('Link')).toHaveValue(/#code=/);
  await to.button('Receive by code').click();
  await to.textbox('Transfer code').fill(await from.textbox('Link').inputValue());
  await to.button('Connect').click();
  await expect(phrase(to)).toHaveText(/^(\w+ ){3}\w+$/);
  await expect(phrase(from)).toHaveText(await phrase(to).innerText());
  await to.button('Accept').click();
  for (const person of [from, to]) {
    await expect(dialog(person).locator('.card').first()).toHaveAttribute('data-status', 'complete');
    await closeDialog(person);
  }
  await expectReceived(to, file);
}

export async function expectShareLinkOpens(person: Person<Desktop>, shareLink: string, file: string): Promise<void> {
  await person.button('Links').click();
  await person.textbox('Share link').fill(shareLink);
  await person.button('Open', person.page.getByRole('dialog')).click();
  await person.button('Download', person.page.getByRole('dialog')).click();
  await expect(person.page.getByRole('dialog')).toContainText('The file is here and verified');
  await closeDialog(person);
  await expectReceived(person, file);
}

/** Waits until a message is on the relay with all its files. */
export function expectStored(author: Person, text: string): Promise<void> {
  return expect(author.message(text).getByText(/^Stored until [^,]*(, \d+)?$/)).toBeVisible();
}
