import path from 'node:path';
import { shareAsLink, useRelays } from '../../relay-server/testing/relay-process';
import { close } from '../support/by-code';
import { editMessage, expectFileByCode, expectShareLinkOpens, expectStored } from '../support/exchanges';
import { MiB, sha256, writeRandomFile } from '../support/files';
import { expect } from '../support/fixtures';
import { expectSameBytes } from '../support/people';
import { meet, type Person } from '../support/person';
import { BOTH_WAYS, test } from '../support/versions';

/** Leaves a message, a file and a share link to that file on the relay, and quits. Gives the share link. */
async function depositAndQuit(person: Person, text: string, file: string, caveat?: string): Promise<string> {
  const name = path.basename(file);
  await person.say(text);
  await person.send(file);
  for (const message of [text, name]) await expectStored(person, message, caveat);
  const shareLink = await shareAsLink(person, name);
  await close(person);
  await person.client.quit();
  return shareLink;
}

for (const [serving, visiting] of BOTH_WAYS) {
  test(`the ${visiting} app uses the ${serving} server and relay, with a ${serving} app`, async ({
    versions,
    launchBrowser,
    scratch,
  }) => {
    const [native, visitor] = [versions[serving], versions[visiting]];
    const [server, relay] = await Promise.all([native.startServer(), native.startRelay(scratch.path('relay'))]);
    let [ana, ben] = await Promise.all([
      visitor.desktop('Ana', { server: server.url }),
      native.desktop('Ben', { server: server.url }),
    ]);
    const [byCode, hers, his] = await Promise.all(
      ['code.bin', 'hers.bin', 'his.bin'].map((name) => writeRandomFile(scratch.path(name), MiB + 1)),
    );

    await test.step('they meet on the server, in a room and by a code', async () => {
      await Promise.all([ana, ben].map((person) => useRelays(person, [relay.url])));
      await meet(ana, ben);
      await ana.say('Lunch at noom');
      await ana.say('Buy my boat');
      await expect(ben.message('Buy my boat')).toBeVisible();
      await expectFileByCode(ana, ben, byCode);
      await ben.client.quit();
    });

    const herLink = await test.step('with him away, she edits, deletes, writes and shares', async () => {
      await editMessage(ana, 'Lunch at noom', 'Lunch at noon');
      await ana.deleteForEveryone('Buy my boat');
      const caveat = serving === 'released' ? ', unless the mailbox on this older relay fills up' : '';
      return depositAndQuit(ana, 'While you were out', hers, caveat);
    });

    const hisLink = await test.step('with her away, he gets it all from the relay, and answers', async () => {
      ben = await native.reopen(ben);
      await expect(ben.message('While you were out')).toHaveAccessibleName(/^Ana,/);
      await expect(ben.message('Lunch at noon')).toContainText('Edited');
      await expect(ben.timeline).not.toContainText('Buy my boat');
      await ben.download('hers.bin');
      await expectSameBytes(ben, hers);
      await expectShareLinkOpens(ben, herLink, hers);
      return depositAndQuit(ben, 'Got them all', his);
    });

    await test.step('with him away again, she gets his answer', async () => {
      ana = await visitor.reopen(ana);
      await expect(ana.message('Got them all')).toHaveAccessibleName(/^Ben,/);
      await ana.download('his.bin');
      await expectSameBytes(ana, his);
      await expectShareLinkOpens(ana, hisLink, his);
    });

    await test.step('a browser opens her share link on the relay’s own page', async () => {
      const { page } = await launchBrowser({ url: herLink });
      const started = page.waitForEvent('download');
      await page.getByRole('button', { name: 'Download', exact: true }).click();
      expect(await sha256(await (await started).path())).toBe(await sha256(hers));
    });
  });
}
