import { execFileSync } from 'node:child_process';
import { mkdirSync, readdirSync, readFileSync } from 'node:fs';
import path from 'node:path';
import type { Locator } from '@playwright/test';
import { filesUnder, relayOptions, shareAsLink, useRelays } from '../../relay-server/testing/relay-process';
import { Native } from '../support/native';
import { expect, test } from '../support/people';
import { meet, Person } from '../support/person';

const DISGUISED = { sent: 'photo\u202egpj.exe', shown: 'photo\ufffdgpj.exe', saved: 'photo_gpj.exe' };
/** Too long for a disk, so it can only be sent from a page. */
const LONG = { sent: `${'港'.repeat(100)}.txt`, saved: `${'港'.repeat(83)}.txt` };
const NAMES: { sent: string; shown?: string; saved: string }[] = [
  { sent: 'a:b?.txt', saved: 'a_b_.txt' },
  { sent: 'AUX', saved: '_AUX' },
  { sent: 'dot and space. ', saved: 'dot and space' },
  { sent: 'cafe\u0301.txt', saved: 'caf\u00e9.txt' },
  { sent: 'bell\u0007.txt', shown: 'bell\ufffd.txt', saved: 'bell_.txt' },
  DISGUISED,
  LONG,
];
const TWINS = [
  { sent: 'twin.txt', saved: 'twin.txt' },
  { sent: 'twin.txt', saved: 'twin (2).txt' },
  { sent: 'TWIN.txt', saved: 'TWIN (3).txt' },
];
const ALL = [...NAMES, ...TWINS];

/** Each file holds the name that it must be saved under. */
const payloadOf = ({ sent, saved }: (typeof ALL)[number]) => ({
  name: sent,
  mimeType: 'application/octet-stream',
  buffer: Buffer.from(saved),
});

function expectSaved(folder: string, names: typeof ALL): void {
  const found = readdirSync(folder).map((name) => [name, readFileSync(path.join(folder, name), 'utf8')]);
  expect(Object.fromEntries(found)).toEqual(Object.fromEntries(names.map(({ saved }) => [saved, saved])));
}

test('awkward names arrive, are shown truthfully, and are saved legally', async ({
  desktop,
  launchBrowser,
  server,
  startServer,
  scratch,
}) => {
  const [ana, ben, relay] = await Promise.all([
    launchBrowser({ url: server.url }).then((client) => Person.named('Ana', client)),
    desktop('Ben', { env: { LC_ALL: 'C' } }),
    startServer(relayOptions(scratch.path('relay'))),
  ]);
  const native = await Native.of(ben.client.app);
  const dialog = ben.page.getByRole('dialog');
  await meet(ana, ben);

  /** Agrees to the name that the dialog suggests. */
  async function saveInto(folder: string, button: Locator): Promise<void> {
    mkdirSync(folder, { recursive: true });
    const asked = (await native.calls('save')).length;
    await button.click();
    await expect.poll(() => native.calls('save')).toHaveLength(asked + 1);
    const name = path.basename(((await native.last('save')) as { defaultPath: string }).defaultPath);
    await native.answer('save', path.join(folder, name));
    await button.click();
    await expect.poll(() => readdirSync(folder)).toContain(name);
  }

  await test.step('in chat, and through Save as', async () => {
    await ana.page.getByLabel('Attach files').setInputFiles(ALL.map(payloadOf));
    await ana.button('Send').click();
    for (const { sent, shown = sent } of NAMES) {
      await ben.download(shown);
      await expect(ben.card(shown)).toContainText(shown);
      await saveInto(scratch.path('chat'), ben.button('Save as', ben.card(shown)));
    }
    expectSaved(scratch.path('chat'), NAMES);
    expect(await ben.page.locator('body').textContent()).not.toContain('\u202e');
  });

  await test.step('twins in one message are all kept in its ZIP', async () => {
    const cards = ben.timeline.getByRole('group', { name: /^twin\.txt$/i });
    await expect(cards).toHaveCount(TWINS.length);
    for (const card of await cards.all()) {
      await ben.button('Download', card).click();
      await expect(card).toHaveAttribute('data-status', 'complete');
    }
    await native.answer('save', scratch.path('all.zip'));
    await ben.button('More actions', ben.message('TWIN.txt')).press('Enter');
    await ben.page.getByRole('menuitem', { name: 'Save as ZIP' }).click();
    await expect.poll(() => readdirSync(scratch.root)).toContain('all.zip');
    const env = { ...process.env, LC_ALL: 'C.UTF-8' };
    execFileSync('unzip', ['-qj', scratch.path('all.zip'), '-d', scratch.path('zip')], { env });
    expectSaved(scratch.path('zip'), ALL);
  });

  await test.step('by link', async () => {
    await useRelays(ana, [relay.url], { upToMiB: 0 });
    for (const shown of [DISGUISED.shown, LONG.sent]) {
      const link = await shareAsLink(ana, shown);
      expect(await ana.page.locator('body').textContent()).not.toContain('\u202e');
      await ana.button('Close').click();
      await ben.button('Links').click();
      await ben.textbox('Share link').fill(link);
      await ben.button('Open', dialog).click();
      await expect(dialog).toContainText(shown);
      await ben.button('Download', dialog).click();
      await saveInto(scratch.path('link'), ben.button('Save as', dialog));
      await ben.button('Close').click();
    }
    expectSaved(scratch.path('link'), [DISGUISED, LONG]);
  });

  await test.step('by code', async () => {
    await ana.button('Send by code').click();
    await ana.page.getByLabel('Choose files').setInputFiles(ALL.map(payloadOf));
    await expect(ana.textbox('Link')).toHaveValue(/#code=/);
    await ben.button('Receive by code').click();
    await ben.textbox('Transfer code').fill(await ana.textbox('Link').inputValue());
    await ben.button('Connect').click();
    for (const { sent, shown = sent } of NAMES) await expect(dialog).toContainText(shown);
    await ben.button('Accept').click();
    await expect(dialog.locator('.card').first()).toHaveAttribute('data-status', 'complete');
    const received = filesUnder(path.join(ben.client.profile, 'received')).map((file) => readFileSync(file, 'utf8'));
    expect(received.sort()).toEqual([...ALL, DISGUISED, LONG].map(({ saved }) => saved).sort());
    for (const { page } of [ana, ben]) expect(await page.locator('body').textContent()).not.toContain('\u202e');
  });
});
