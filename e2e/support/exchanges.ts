// Things that one person does and another must see, for tests that try them between two versions in both directions.
import path from 'node:path';
import { expect } from '@playwright/test';
import { close, complete, connect, dialog, hashes, offer, phrase, receivedFiles } from './by-code';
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

async function expectReceived(person: Person, file: string): Promise<void> {
  expect(await hashes(receivedFiles(person))).toContain(await sha256(file));
}

export async function expectFileByCode(from: Person, to: Person<Desktop>, file: string): Promise<void> {
  await connect(to, (await offer(from, file)).link);
  await expect(phrase(to)).toHaveText(/^(\w+ ){3}\w+$/);
  await expect(phrase(from)).toHaveText(await phrase(to).innerText());
  await to.button('Accept').click();
  await complete(from, to);
  await close(from, to);
  await expectReceived(to, file);
}

export async function expectShareLinkOpens(person: Person<Desktop>, shareLink: string, file: string): Promise<void> {
  await person.button('Links').click();
  await person.textbox('Share link').fill(shareLink);
  await person.button('Open', dialog(person)).click();
  await person.button('Download', dialog(person)).click();
  await expect(dialog(person)).toContainText('The file is here and verified');
  await close(person);
  await expectReceived(person, file);
}

/** Waits until a message is on the relay with all its files. `caveat` is what must follow the date. */
export function expectStored(author: Person, text: string, caveat = ''): Promise<void> {
  const note = new RegExp(`^Stored until [^,]*(, \\d+)?${caveat}$`);
  return expect(author.message(text).getByText(note)).toBeVisible();
}
