import { readFileSync, rmSync } from 'node:fs';
import path from 'node:path';
import { KiB, sha256 } from './support/files';
import { Native } from './support/native';
import { expect, expectSameBytes, test } from './support/people';
import { meet, Person } from './support/person';

const LIST = 'Files without a message';

test('files outlive their database, can be saved or removed, and come back with their messages', async ({
  desktop,
  launchBrowser,
  launchDesktop,
  randomFile,
  scratch,
  server,
}) => {
  const [ana, before, guest] = await Promise.all([
    desktop('Ana'),
    desktop('Ben'),
    launchBrowser({ url: server.url }).then((client) => Person.named('Cy', client)),
  ]);
  const [report, archive] = await Promise.all([randomFile('report.pdf', 600 * KiB), randomFile('old.zip', 40 * KiB)]);
  const invite = await meet(ana, before, guest);
  await ana.send(report, archive);
  for (const person of [before, guest]) for (const name of ['report.pdf', 'old.zip']) await person.download(name);

  await test.step('on the desktop', async () => {
    const { profile } = before.client;
    await before.client.kill();
    for (const ending of ['', '-wal', '-shm']) rmSync(path.join(profile, `ferry.sqlite${ending}`), { force: true });
    const ben = await Person.named('Ben', await launchDesktop({ profile, server: server.url }));
    const native = await Native.of(ben.client.app);
    await ben.button('Storage').click();
    const items = ben.page.getByRole('list', { name: LIST }).getByRole('listitem');
    await expect(items).toHaveCount(2);

    await native.answer('save', scratch.path('copy.pdf'));
    await ben.page.getByRole('button', { name: /^Save a copy of .*\.pdf/ }).click();
    await expect.poll(() => sha256(scratch.path('copy.pdf')).catch(() => '')).toBe(await sha256(report));
    await native.answer('save', scratch.path('all.zip'));
    await ben.button('Save all as ZIP').click();
    await expect(() => {
      const zip = readFileSync(scratch.path('all.zip'));
      expect([report, archive].map((file) => zip.includes(readFileSync(file)))).toEqual([true, true]);
    }).toPass();

    await ben.page.getByRole('button', { name: /^Remove .*\.zip/ }).click();
    await ben.page.getByRole('button', { name: 'Remove', exact: true }).click();
    await expect(items).toHaveCount(1);
    await ben.button('Cancel').click();
    await ben.join(invite);
    await expectSameBytes(ben, report);
    await ben.expectStatus('old.zip', 'offered');
  });

  await test.step('in a browser', async () => {
    const { context, page } = guest.client;
    const devtools = await context.newCDPSession(page);
    await page.goto('about:blank');
    await devtools.send('Storage.clearDataForOrigin', {
      origin: new URL(server.url).origin,
      storageTypes: 'indexeddb',
    });
    await page.goto(server.url);
    const cy = await Person.named('Cy', guest.client);
    await cy.button('Storage').click();
    await expect(page.getByRole('list', { name: LIST }).getByRole('listitem')).toHaveCount(2);
    await cy.button('Cancel').click();
    await cy.join(invite);
    for (const name of ['report.pdf', 'old.zip']) await cy.expectStatus(name, 'complete');
    await cy.button('Storage').click();
    await expect(page.getByRole('dialog')).toContainText('640 KiB used');
    await expect(page.getByRole('list', { name: LIST })).toBeHidden();
    await cy.textbox('Size limit').fill('0.1 MiB');
    await cy.button('Save').click();
    await expect(cy.card('report.pdf')).toContainText('Removed to save space');
  });
});
