import { readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { filesUnder, flipLastByte, leavesOf, relayOptions, useRelays } from '../relay-server/testing/relay-process';
import { KiB, MiB, sha256, writeRandomFile } from './support/files';
import { expect, test } from './support/fixtures';
import { Person } from './support/person';

const PIECE = 256 * KiB;

async function expectKept(person: Person, original: string): Promise<void> {
  const copies = person.storedFiles().filter((file) => statSync(file).size === statSync(original).size);
  expect(await Promise.all(copies.map(sha256))).toEqual([await sha256(original)]);
}

test('two people who are never online together exchange messages and files through relays', async ({
  launchDesktop,
  startServer,
  scratch,
}) => {
  const [one, two] = [scratch.path('relay-1'), scratch.path('relay-2')];
  const [first, second] = await Promise.all([startServer(relayOptions(one)), startServer(relayOptions(two))]);
  const report = scratch.path('salaries-report.txt');
  writeFileSync(report, 'The harbour master earns plenty. '.repeat(1000));
  const film = await writeRandomFile(scratch.path('film.bin'), 16 * MiB + 5);
  const damaged = await writeRandomFile(scratch.path('damaged.bin'), 70_001);
  const regretted = await writeRandomFile(scratch.path('regretted.bin'), 50_001);

  // Her own computer hosts the room, so once she has quit there is not even a signaling server.
  let ana = await Person.named('Anastasia', await launchDesktop());
  await useRelays(ana, [first.url, second.url], { upToMiB: 10 });
  const invite = await ana.createRoom('Lighthouse keepers');
  const note = (text: string) => ana.message(text).locator('.storage-note');

  await test.step('she sends, sees it stored, and quits', async () => {
    await ana.say('Meet me at the quay');
    await expect(note('Meet me at the quay')).toHaveText(/^Stored until .*\d/);
    for (const file of [report, damaged, regretted]) await ana.send(file);
    await expect(note('regretted')).toHaveText(/^Stored until [^,]*(, \d+)?$/);
  });

  await test.step('deleting a message takes its file off the relays', async () => {
    expect([...leavesOf(one, 50_001), ...leavesOf(two, 50_001)]).toHaveLength(2);
    await ana.message('regretted').hover();
    await ana.button('More actions', ana.message('regretted')).click();
    await ana.page.getByRole('menuitem', { name: 'Delete for everyone' }).click();
    await ana.button('Delete').click();
    await expect.poll(() => [...leavesOf(one, 50_001), ...leavesOf(two, 50_001)]).toEqual([]);
  });

  await test.step('a file past her limit goes only on request, and its upload survives a crash', async () => {
    await ana.changeSettings({ uploadLimit: 2 });
    await ana.send(film);
    await expect(note('film')).toContainText('without 1 file');
    expect(leavesOf(one, PIECE)).toEqual([]);
    await ana.button('Store on relay', note('film')).click();
    await expect.poll(() => leavesOf(one, PIECE).length, { intervals: [50] }).toBeGreaterThanOrEqual(16);
    await ana.client.kill();
    const early = leavesOf(one, PIECE).filter((file) => !file.endsWith('.tmp'));
    const times = early.map((file) => statSync(file).mtimeMs);
    expect(early.length).toBeLessThan(64);

    ana = new Person(await launchDesktop({ profile: ana.client.profile }));
    await ana.changeSettings({ uploadLimit: 0 });
    await expect(note('film')).toHaveText(/^Stored until [^,]*(, \d+)?$/);
    expect(leavesOf(one, PIECE)).toHaveLength(64);
    expect(early.map((file) => statSync(file).mtimeMs)).toEqual(times);
    await ana.client.quit();
  });

  await test.step('the relays hold no text, name or content', async () => {
    const held = [...filesUnder(one), ...filesUnder(two)].map((file) => file + readFileSync(file, 'latin1'));
    const all = [...held, first.output(), second.output()].join('\n');
    const secrets = ['Anastasia', 'Lighthouse', 'the quay', 'salaries', 'harbour master', 'film.bin', 'harbour-token'];
    expect(secrets.filter((secret) => all.includes(secret))).toEqual([]);
    expect(all.includes(readFileSync(film, 'latin1').slice(0, 32))).toBe(false);
  });

  await first.kill();
  const restarted = await startServer(relayOptions(one, [], first.port));
  const ben = await Person.named('Ben', await launchDesktop());

  await test.step('he joins with no token, and gets the message and the file', async () => {
    await ben.join(invite);
    await expect(ben.message('Meet me at the quay')).toContainText('Anastasia');
    await expect(ben.message('This message was deleted')).toBeVisible();
    await ben.download('salaries-report.txt');
    await expectKept(ben, report);
  });

  await test.step('a damaged copy is named as such, and so is a missing one', async () => {
    const leaves = [...leavesOf(one, 70_001), ...leavesOf(two, 70_001)];
    leaves.forEach(flipLastByte);
    await ben.press('Download', 'damaged.bin');
    await expect(ben.card('damaged.bin')).toContainText(/The copy on the relay at .* is damaged/);
    for (const leaf of leaves) rmSync(leaf);
    await ben.press('Retry', 'damaged.bin');
    await expect(ben.card('damaged.bin')).toContainText('no longer has this file');
  });

  await test.step('a download goes on when one relay is killed, from one that was killed before', async () => {
    await ben.changeSettings({ downloadLimit: 1 });
    await ben.press('Download', 'film.bin');
    await ben.waitForBytes('film.bin', 2 * MiB);
    await expect(ben.card('film.bin')).toContainText('Relay');
    await second.kill();
    await ben.expectStatus('film.bin', 'receiving');
    await ben.changeSettings({ downloadLimit: 0 });
    await ben.expectStatus('film.bin', 'complete');
    await expectKept(ben, film);
  });

  await test.step('he answers in the room and in private, and she gets both after he has quit', async () => {
    await ben.say('Got them all');
    await expect(ben.message('Got them all')).toContainText('Stored until');
    await ben.client.quit();
    ana = new Person(await launchDesktop({ profile: ana.client.profile }));
    await expect(ana.message('Got them all')).toContainText('Ben');
    await ana.button('Members').click();
    await ana.button('Direct message').click();
    await ana.say('Just between us');
    await expect(note('Just between us')).toContainText('Stored until');
    await ana.client.quit();

    const back = new Person(await launchDesktop({ profile: ben.client.profile }));
    await back.open('Anastasia');
    await expect(back.message('Just between us')).toBeVisible();
    expect(restarted.output()).not.toContain('"error"');
  });
});
