import { readdirSync } from 'node:fs';
import path from 'node:path';
import { expect, type Locator, type Page } from '@playwright/test';
import type { Client } from './client';

export interface SettingsChange {
  /** MiB a second; 0 is no limit. */
  uploadLimit?: number;
  downloadLimit?: number;
  directLane?: boolean;
  server?: string;
  serverToken?: string;
}

/** Someone at a desktop app or a browser, who does everything through the interface. */
export class Person<C extends Client = Client> {
  readonly page: Page;

  constructor(readonly client: C) {
    this.page = client.page;
  }

  /** Gets past the first run. A browser must already be at the web client. */
  static async named<C extends Client>(name: string, client: C): Promise<Person<C>> {
    const person = new Person(client);
    await person.textbox('Display name').fill(name);
    await person.button('Continue').click();
    await expect(person.button('Continue')).toBeHidden();
    return person;
  }

  button(name: string, within: Page | Locator = this.page): Locator {
    return within.getByRole('button', { name, exact: true });
  }

  textbox(name: string): Locator {
    return this.page.getByRole('textbox', { name, exact: true });
  }

  get timeline(): Locator {
    return this.page.getByRole('log', { name: 'Messages' });
  }

  message(text: string): Locator {
    return this.timeline.getByRole('article').filter({ hasText: text });
  }

  card(name: string): Locator {
    return this.timeline.getByRole('group', { name, exact: true });
  }

  /** Gives the invite link. */
  async createRoom(name = 'Harbour'): Promise<string> {
    await this.button('New room').click();
    await this.textbox('Room name').fill(name);
    await this.button('Create').click();
    return this.inviteLink();
  }

  async inviteLink(): Promise<string> {
    await this.button('Invite').click();
    await expect(this.textbox('Invite link')).toHaveValue(/#join=/);
    const link = await this.textbox('Invite link').inputValue();
    await this.button('Close').click();
    await expect(this.page.getByRole('dialog')).toBeHidden();
    return link;
  }

  async join(invite: string): Promise<void> {
    await this.button('Join room').click();
    await this.textbox('Invite link').fill(invite);
    await this.button('Join').click();
    await expect(this.page.getByRole('dialog')).toBeHidden();
  }

  async leaveRoom(): Promise<void> {
    await this.button('Conversation options').click();
    await this.page.getByRole('menuitem', { name: 'Leave room' }).click();
    await this.button('Leave').click();
  }

  conversation(name: string): Locator {
    return this.page.getByRole('navigation', { name: 'Conversations' }).getByText(name, { exact: true });
  }

  async open(conversation: string): Promise<void> {
    await this.conversation(conversation).click();
  }

  async seesOnline(others: number, timeout = 30_000): Promise<void> {
    const texts = ['nobody else online|Offline', '1 other online|Online'];
    const subtitle = new RegExp(`· (${texts[others] ?? `${others} others online`})`);
    await expect(this.page.getByText(subtitle).first()).toBeVisible({ timeout });
  }

  async say(text: string): Promise<void> {
    await this.textbox('Message').fill(text);
    await this.button('Send').click();
    await expect(this.message(text).last()).toBeVisible();
  }

  async deleteForEveryone(text: string): Promise<void> {
    await this.message(text).getByText(text).first().click({ button: 'right' });
    await this.page.getByRole('menuitem', { name: 'Delete for everyone' }).click();
    await this.page
      .getByRole('dialog')
      .getByRole('button', { name: /^Delete/ })
      .click();
    await expect(this.page.getByRole('dialog')).toBeHidden();
  }

  /** Sends one message with these files. */
  async send(...files: string[]): Promise<void> {
    await this.page.getByLabel('Attach files').setInputFiles(files);
    await this.button('Send').click();
    await this.expectStatus(path.basename(files.at(-1) ?? ''), 'complete', 120_000);
  }

  /** Presses one of a file card's buttons. */
  async press(button: string, name: string): Promise<void> {
    await this.button(button, this.card(name)).click();
  }

  async download(name: string, timeout = 60_000): Promise<void> {
    await this.press('Download', name);
    await this.expectStatus(name, 'complete', timeout);
  }

  /** For a file that has been lost. */
  async fetchAgain(name: string): Promise<void> {
    await this.expectStatus(name, 'lost');
    await this.card(name)
      .getByRole('button', { name: /^(Download|Retry)/ })
      .click();
  }

  async expectStatus(name: string, status: string, timeout = 30_000): Promise<void> {
    await expect(this.card(name)).toHaveAttribute('data-status', status, { timeout });
  }

  /** The bytes that the card's progress bar shows. */
  async received(name: string): Promise<number> {
    return Number(await this.card(name).getByRole('progressbar').first().getAttribute('aria-valuenow'));
  }

  async waitForBytes(name: string, bytes: number): Promise<void> {
    await expect.poll(() => this.received(name), { timeout: 60_000, intervals: [100] }).toBeGreaterThanOrEqual(bytes);
  }

  async changeSettings({ uploadLimit, downloadLimit, directLane, server, serverToken }: SettingsChange): Promise<void> {
    await this.button('Settings').click();
    if (uploadLimit !== undefined) await this.textbox('Upload limit').fill(String(uploadLimit || ''));
    if (downloadLimit !== undefined) await this.textbox('Download limit').fill(String(downloadLimit || ''));
    if (server !== undefined) await this.textbox('Server').fill(server);
    if (serverToken !== undefined) await this.textbox('Server token').fill(serverToken);
    const lane = this.page.getByRole('switch', { name: 'Direct connections between desktops' });
    if (directLane !== undefined && directLane !== (await lane.isChecked())) await lane.press('Space');
    await this.button('Save').click();
    await expect(this.page.getByRole('dialog')).toBeHidden();
  }

  /** Every file in a desktop profile's attachment folders, partial ones included, as absolute paths. */
  storedFiles(): string[] {
    return readdirSync(this.client.profile, { withFileTypes: true })
      .filter(({ name }) => name === 'server' || name === 'direct-messages')
      .flatMap(({ name }) =>
        readdirSync(path.join(this.client.profile, name), { recursive: true, withFileTypes: true }),
      )
      .filter((entry) => entry.isFile())
      .map((entry) => path.join(entry.parentPath, entry.name));
  }
}

/** The first makes a room, the others join it, and all wait until they see each other. Gives the invite link. */
export async function meet(host: Person, ...guests: Person[]): Promise<string> {
  const invite = await host.createRoom();
  await Promise.all(guests.map((guest) => guest.join(invite)));
  await Promise.all([host, ...guests].map((person) => person.seesOnline(guests.length)));
  return invite;
}
