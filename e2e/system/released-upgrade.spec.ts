import { existsSync } from 'node:fs';
import path from 'node:path';
import { leavesOf, shareAsLink, useRelays } from '../../relay-server/testing/relay-process';
import type { Desktop } from '../support/desktop';
import { close } from '../support/by-code';
import { editMessage, expectChat, expectShareLinkOpens, expectStored, react } from '../support/exchanges';
import { MiB, sha256, writeRandomFile } from '../support/files';
import { expect } from '../support/fixtures';
import { Native } from '../support/native';
import { expectSameBytes } from '../support/people';
import { meet, type Person } from '../support/person';
import { setVault, unlock } from '../support/vault';
import { test } from '../support/versions';

const SHARED_SIZE = 70_001;

async function expectSaves(person: Person<Desktop>, original: string): Promise<void> {
  const copy = `${original}.saved`;
  await (await Native.of(person.client.app)).answer('save', copy);
  await person.press('Save as', path.basename(original));
  await expect.poll(() => existsSync(copy)).toBe(true);
  expect(await sha256(copy)).toBe(await sha256(original));
}

test('the current build opens the profiles and the relay data that the released one has just written', async ({
  versions: { released, current },
  scratch,
}) => {
  const data = scratch.path('relay');
  const [server, relay] = await Promise.all([released.startServer(), released.startRelay(data)]);
  let [ana, ben] = await Promise.all(['Ana', 'Ben'].map((name) => released.desktop(name, { server: server.url })));
  const ledger = await writeRandomFile(scratch.path('ledger.bin'), 2 * MiB + 1);
  const shared = await writeRandomFile(scratch.path('shared.bin'), SHARED_SIZE);

  const shareLink = await test.step('all on the released version: she has a relay, and he a vault', async () => {
    await useRelays(ana, [relay.url]);
    await setVault(ben, true);
    await meet(ana, ben);

    await ana.say('Lunch at noom');
    await editMessage(ana, 'Lunch at noom', 'Lunch at noon');
    await react(ben, 'Lunch at noon');
    await ana.send(ledger);
    await ben.download('ledger.bin');
    expect(ben.storedFiles()).toEqual([]);
    await ben.client.quit();

    await ana.say('Left at the relay');
    await ana.send(shared);
    for (const text of ['Left at the relay', 'shared.bin']) await expectStored(ana, text);
    const made = await shareAsLink(ana, 'shared.bin');
    await close(ana);
    await Promise.all([ana.client.quit(), relay.stop(), server.stop()]);
    return made;
  });

  await Promise.all([current.startServer(server.port), current.startRelay(data, relay.port)]);

  await test.step('he upgrades, and has his history and his vault', async () => {
    ben = await current.reopen(ben);
    await expect(ben.message('Lunch at noon')).toContainText('Edited');
    await expect(ben.button('👍 1')).toHaveAttribute('aria-pressed', 'true');
    await unlock(ben);
    await expectSaves(ben, ledger);
  });

  await test.step('the upgraded relay has her letter and her file', async () => {
    await expect(ben.message('Left at the relay')).toHaveAccessibleName(/^Ana,/);
    await ben.download('shared.bin');
    await expectSaves(ben, shared);
  });

  await test.step('he carries on with her, who has not upgraded', async () => {
    ana = await released.reopen(ana);
    await ben.seesOnline(1);
    await expectChat(ben, ana, 'Tea');
    await ana.client.quit();
  });

  await test.step('she upgrades, and has her files, her deposits and her share link', async () => {
    ana = await current.reopen(ana);
    await expectSameBytes(ana, ledger);
    await expectStored(ana, 'shared.bin');
    await expectShareLinkOpens(ana, shareLink, shared);
    expect(leavesOf(data, SHARED_SIZE)).toHaveLength(2);
    await ana.deleteForEveryone('shared');
    await expect.poll(() => leavesOf(data, SHARED_SIZE)).toEqual([]);
    await expect(ben.message('shared.bin')).toHaveCount(0);
  });
});
