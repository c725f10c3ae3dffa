import { existsSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { MiB, sha256 } from './support/files';
import { generate } from './support/media';
import { Native } from './support/native';
import { writeNoiseImage } from './support/noise-image';
import { expect, expectSameBytes, test } from './support/people';
import { meet, type Person } from './support/person';
import { query } from './support/profile-rows';
import { deleteConversation, filesHolding, writeMarkedFile } from './support/stored-bytes';
import { moved, setVault, unlock } from './support/vault';

const MARKER = 'marker-of-plain-text-7f3a';

function packs({ client }: Person): string[] {
  const folder = path.join(client.profile, 'vault/packs');
  return readdirSync(folder).map((name) => path.join(folder, name));
}

/** Part of a picture's thumbnail, as text and as the JPEG that it stands for. */
function thumbnailOf(person: Person, name: string): (string | Buffer)[] {
  const [{ preview }] = query<{ preview: string }>(person, 'SELECT preview FROM attachments WHERE name = ?', name);
  const text = JSON.parse(preview).thumbnail.slice(2000, 2040);
  expect(text).toHaveLength(40);
  return [text, Buffer.from(text, 'base64')];
}

test('the vault leaves no plain text in the profile, and everything works from it', async ({
  desktop,
  reopen,
  scratch,
}) => {
  const [ana, first] = await Promise.all([desktop('Ana'), desktop('Ben')]);
  let ben = first;
  const [report, sent, picture, later, video] = await Promise.all([
    writeMarkedFile(scratch.path('report.dat'), 6 * MiB, MARKER),
    writeMarkedFile(scratch.path('sent.dat'), 24 * MiB, MARKER),
    writeNoiseImage(scratch.path('picture.png'), 200),
    writeNoiseImage(scratch.path('later.png'), 200),
    generate(
      scratch.path('film.webm'),
      'testsrc2=size=160x120:duration=20:rate=5',
      '-c:v libvpx -g 5 -deadline realtime',
    ),
  ]);
  const middleOf = (file: string) => readFileSync(file).subarray(9000, 9032);
  const markers = [MARKER, ...[picture, later, video].map(middleOf)];
  const expectShown = (name: string) =>
    expect(ben.card(name).getByRole('img', { name })).toHaveJSProperty('naturalWidth', 200);
  await meet(ana, ben);

  await test.step('turning it on takes in what is there, previews included', async () => {
    await ana.send(report, picture);
    await ben.download('report.dat');
    await expectShown('picture.png');
    markers.push(...thumbnailOf(ben, 'picture.png'));
    expect(filesHolding(ben, ...markers).filter((file) => file.includes('ferry.sqlite'))).not.toEqual([]);
    await setVault(ben, true);
    await moved(ben);
    expect([ben.storedFiles(), filesHolding(ben, ...markers)]).toEqual([[], []]);
  });

  await test.step('it receives, seeks, and serves over the direct lane', async () => {
    await ana.send(video);
    const player = ben.card('film.webm').locator('video');
    await expect(player).toHaveJSProperty('duration', 20);
    await player.evaluate((element: HTMLVideoElement) => void (element.currentTime = 17));
    await expect
      .poll(() => player.evaluate((one: HTMLVideoElement) => !one.seeking && one.readyState >= 2 && one.currentTime))
      .toBe(17);
    await ana.changeSettings({ downloadLimit: 1 });
    await ben.send(sent);
    await ana.press('Download', 'sent.dat');
    await expect(ana.card('sent.dat')).toContainText('Direct');
    await ana.changeSettings({ downloadLimit: 0 });
    await expectSameBytes(ana, sent);
    expect(filesHolding(ben, ...markers)).toEqual([]);
  });

  await test.step('opening exports a copy, says so, and quitting deletes it', async () => {
    const native = await Native.of(ben.client.app);
    await ben.press('Open', 'sent.dat');
    await expect(ben.page.getByText('Made an unencrypted copy')).toBeVisible();
    const copy = (await native.last('openPath')) as string;
    expect([copy.startsWith(ben.client.profile), await sha256(copy)]).toEqual([false, await sha256(sent)]);
    expect(path.basename(copy)).toBe('sent.dat');
    await ben.client.quit();
    expect([existsSync(copy), filesHolding(ben, ...markers)]).toEqual([false, []]);
  });

  await test.step('while it is locked, chat works and files wait', async () => {
    const pack = packs(ben).find((file) => statSync(file).size > 6 * MiB)!;
    const bytes = readFileSync(pack);
    bytes[3 * MiB] ^= 1;
    writeFileSync(pack, bytes);
    ben = await reopen(ben);
    await ben.say('Still here');
    await expect(ana.message('Still here')).toBeVisible();
    await ana.send(later);
    markers.push(...thumbnailOf(ana, 'later.png'));
    await expect(ben.card('later.png')).toContainText('The vault is locked');
    await expect(ben.card('later.png')).toContainText('Unlock the vault to see this');
    expect(filesHolding(ben, ...markers)).toEqual([]);
    await unlock(ben, 'wrong horse battery');
    await expectShown('later.png');
  });

  await test.step('a damaged chunk is named and fetched again', async () => {
    const native = await Native.of(ben.client.app);
    await ben.button('Shared files').click();
    const card = ben.page.getByRole('complementary').getByRole('group', { name: 'report.dat' });
    await native.answer('save', scratch.path('saved.dat'));
    await ben.button('Save as', card).click();
    await expect(ben.page.getByText(/Chunk [0-9a-f]{12} in the vault is damaged.*report\.dat/)).toBeVisible();
    await expect(async () => {
      await native.answer('save', scratch.path('saved.dat'));
      await ben.button('Save as', card).click();
      await expect(ben.page.getByText('Saved', { exact: true })).toBeVisible({ timeout: 2000 });
    }).toPass();
    expect(await sha256(scratch.path('saved.dat'))).toBe(await sha256(report));
    expect(filesHolding(ben, ...markers)).toEqual([]);
  });

  await test.step('deleting the conversation leaves no chunk', async () => {
    await deleteConversation(ben);
    expect([packs(ben), readdirSync(path.join(ben.client.profile, 'server'))]).toEqual([[], []]);
  });
});
