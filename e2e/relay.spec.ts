import { readFileSync, statSync, writeFileSync } from 'node:fs';
import { filesUnder, relayOptions, useRelays } from '../relay-server/testing/relay-process';
import { MiB, sha256, writeRandomFile } from './support/files';
import { expect, test } from './support/fixtures';
import { Person } from './support/person';

const STORED_WHOLE = /^Stored until [^,]*(, \d+)?$/;

async function expectKept(person: Person, original: string): Promise<void> {
  const copies = person.storedFiles().filter((file) => statSync(file).size === statSync(original).size);
  expect(await Promise.all(copies.map(sha256))).toEqual([await sha256(original)]);
}

test('someone gets messages and files from a relay, after their sender has quit', async ({
  launchDesktop,
  startServer,
  scratch,
}) => {
  const data = scratch.path('relay');
  const [first, ana, ben] = await Promise.all([
    startServer(relayOptions(data)),
    ...['Anastasia', 'Ben'].map(async (name) => Person.named(name, await launchDesktop())),
  ]);
  const report = scratch.path('salaries-report.txt');
  writeFileSync(report, 'The harbour master earns plenty. '.repeat(1000));
  const film = await writeRandomFile(scratch.path('film.bin'), 8 * MiB + 5);

  // Her own computer hosts the room, so once she has quit there is not even a signaling server.
  await useRelays(ana, [first.url], { upToMiB: 1 });
  const invite = await ana.createRoom('Lighthouse keepers');
  const note = (text: string) => ana.message(text).locator('.storage-note');

  await test.step('she sends, and sees it stored', async () => {
    await ana.say('Meet me at the quay');
    await expect(note('Meet me at the quay')).toHaveText(/^Stored until .*\d/);
    await ana.send(report);
    await expect(note('salaries')).toHaveText(STORED_WHOLE);
  });

  await test.step('a file past her limit goes on request, and she quits', async () => {
    await ana.send(film);
    await expect(note('film')).toContainText('without 1 file');
    await ana.button('Store on relay', note('film')).click();
    await expect(note('film')).toHaveText(STORED_WHOLE);
    await ana.client.quit();
  });

  await test.step('the relay holds no text, name or content', async () => {
    const held = filesUnder(data).map((file) => file + readFileSync(file, 'latin1'));
    const all = [...held, first.output()].join('\n');
    const secrets = ['Anastasia', 'Lighthouse', 'the quay', 'salaries', 'harbour master', 'film.bin', 'harbour-token'];
    expect(secrets.filter((secret) => all.includes(secret))).toEqual([]);
    expect(all.includes(readFileSync(film, 'latin1').slice(0, 32))).toBe(false);
  });

  await first.kill();
  const restarted = await startServer(relayOptions(data, [], first.port));

  await test.step('he joins with no token, and gets the message and the file', async () => {
    await ben.join(invite);
    await expect(ben.message('Meet me at the quay')).toContainText('Anastasia');
    await ben.download('salaries-report.txt');
    await expectKept(ben, report);
  });

  await test.step('a download names the relay as its route', async () => {
    await ben.changeSettings({ downloadLimit: 1 });
    await ben.press('Download', 'film.bin');
    await expect(ben.card('film.bin')).toContainText('Relay');
    await ben.changeSettings({ downloadLimit: 0 });
    await ben.expectStatus('film.bin', 'complete');
    await expectKept(ben, film);
  });

  await test.step('his answer is stored for her', async () => {
    await ben.say('Got them all');
    await expect(ben.message('Got them all')).toContainText('Stored until');
    expect(restarted.output()).not.toContain('"error"');
  });
});
