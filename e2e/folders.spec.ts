import { execFileSync } from 'node:child_process';
import {
  chmodSync,
  mkdirSync,
  readdirSync,
  readlinkSync,
  statSync,
  symlinkSync,
  utimesSync,
  writeFileSync,
} from 'node:fs';
import path from 'node:path';
import { MiB, sha256, writeRandomFile } from './support/files';
import { expect, test } from './support/fixtures';
import { desktopPerson } from './support/native';
import { expectSameBytes } from './support/people';
import { meet } from './support/person';
import { dropPaths } from './support/web-guest';

/** The hash of each file, and `folder` for each folder, by relative path. */
async function contentsOf(root: string): Promise<Record<string, string>> {
  const contents: Record<string, string> = {};
  for (const entry of readdirSync(root, { recursive: true, withFileTypes: true })) {
    const file = path.join(entry.parentPath, entry.name);
    contents[path.relative(root, file)] = entry.isDirectory() ? 'folder' : await sha256(file);
  }
  return contents;
}

function writeNumberedFiles(folder: string, count: number): string {
  for (let index = 0; index < count; index++) {
    if (index < 10) mkdirSync(path.join(folder, `part ${index}`), { recursive: true });
    writeFileSync(path.join(folder, `part ${index % 10}`, `${index}.txt`), `File ${index}`);
  }
  return folder;
}

test('a folder arrives with its structure, and is saved as a folder and as a ZIP', async ({
  launchDesktop,
  scratch,
}) => {
  test.skip(process.platform !== 'linux', 'Only Linux can make a folder with these names.');
  // Ben's locale is not UTF-8.
  const [[ana, anaNative], [ben, native]] = await Promise.all([
    launchDesktop({ env: { LC_ALL: 'C.UTF-8' } }).then((app) => desktopPerson('Ana', app)),
    launchDesktop({ env: { LC_ALL: 'C' } }).then((app) => desktopPerson('Ben', app)),
  ]);
  await meet(ana, ben);

  const trip = scratch.path('Été');
  const savedAs = {
    'notes.txt': 'notes.txt',
    'NOTES.txt': 'NOTES (2).txt',
    'a:b?.txt': 'a_b_.txt',
    AUX: '_AUX',
    'ends with a dot.': 'ends with a dot',
    'cafe\u0301.txt': 'café.txt',
    'photo\u202egpj.exe': 'photo_gpj.exe',
    '写真/raw/big.bin': '写真/raw/big.bin',
  };
  const expected: Record<string, string> = {
    写真: 'folder',
    '写真/raw': 'folder',
    later: 'folder',
    'later/june': 'folder',
  };
  for (const [name, saved] of Object.entries(savedAs)) {
    const size = name.endsWith('.bin') ? 3 * MiB + 1 : name === 'AUX' ? 0 : 100;
    expected[saved] = await sha256(await writeRandomFile(path.join(trip, name), size));
  }
  mkdirSync(path.join(trip, 'later', 'june'), { recursive: true });
  utimesSync(path.join(trip, 'notes.txt'), 0, 0);
  symlinkSync(await writeRandomFile(scratch.path('private.key'), 10), path.join(trip, 'outside'));

  await test.step('what is left out is listed before sending', async () => {
    await anaNative.answer('folder', trip);
    await ana.button('Attach folder').click();
    await expect(ana.page.getByText('outside: It is a link to something outside the folder.')).toBeVisible();
    await ana.button('Send').click();
    await expect(ben.card('Été')).toContainText('8 files');
    await ben.download('Été');
  });

  await test.step('saved as a folder, beside one of the same name', async () => {
    const mine = await writeRandomFile(scratch.path('out', 'Été', 'notes.txt'), 5);
    const before = { 'notes.txt': await sha256(mine) };
    await native.answer('folder', scratch.path('out'));
    await ben.press('Save as folder', 'Été');
    await expect.poll(() => readdirSync(scratch.path('out')).sort()).toEqual(['Été', 'Été (2)']);
    expect(await contentsOf(scratch.path('out', 'Été (2)'))).toEqual(expected);
    expect(await contentsOf(scratch.path('out', 'Été'))).toEqual(before);
  });

  await test.step('saved as a ZIP', async () => {
    const zip = scratch.path('out', 'trip.zip');
    await native.answer('save', zip);
    await ben.press('Save as ZIP', 'Été');
    await expect.poll(() => readdirSync(scratch.path('out'))).toContain('trip.zip');
    execFileSync('unzip', ['-q', zip, '-d', scratch.path('unzipped')], { env: { ...process.env, LC_ALL: 'C.UTF-8' } });
    expect(await contentsOf(scratch.path('unzipped', 'Été'))).toEqual(expected);
  });

  await test.step('a dropped folder of many files, and a dropped file', async () => {
    const many = writeNumberedFiles(scratch.path('Многие'), 110);
    const single = await writeRandomFile(scratch.path('naïve 文.bin'), 1000);
    await dropPaths(ana.client, [many, single]);
    await expect(ana.page.getByRole('list', { name: 'Attachments' })).toContainText('110 files');
    await ana.button('Send').click();
    await ben.download('naïve 文.bin');
    await expectSameBytes(ben, single);
    await ben.download('Многие');
    await native.answer('folder', scratch.path('out'));
    await ben.press('Save as folder', 'Многие');
    await expect.poll(() => readdirSync(scratch.path('out'))).toContain('Многие');
    expect(await contentsOf(scratch.path('out', 'Многие'))).toEqual(await contentsOf(many));
  });

  await test.step('times, the executable bit and links are kept, in a folder, in a ZIP and on a single file', async () => {
    const [tools, dated] = [scratch.path('Tools'), new Date('2019-03-04T05:06:08Z')];
    const [old, script, loose] = ['Tools/v1/old.txt', 'Tools/run.sh', 'loose.sh'].map((name) => scratch.path(name));
    for (const file of [old, script, loose]) utimesSync(await writeRandomFile(file, 20), dated, dated);
    for (const file of [script, loose]) chmodSync(file, 0o4755);
    const links = { current: 'v1', alias: 'v1/old.txt', chain: 'alias', 'v1/top': '..' };
    for (const [name, target] of Object.entries(links)) symlinkSync(target, path.join(tools, name));
    const traitsOf = (file: string) => {
      const { mtime, mode } = statSync(file);
      return { mtime, executable: (mode & 0o100) !== 0, setuid: (mode & 0o7000) !== 0 };
    };
    await dropPaths(ana.client, [tools, loose]);
    await expect(ana.page.getByRole('list', { name: 'Attachments' })).toContainText('Tools');
    await ana.button('Send').click();
    await ben.download('loose.sh');
    await ben.download('Tools');
    for (const [button, card, dialog, answer, saved] of [
      ['Save as', 'loose.sh', 'save', 'loose.sh', 'loose.sh'],
      ['Save as folder', 'Tools', 'folder', '', 'Tools'],
      ['Save as ZIP', 'Tools', 'save', 'tools.zip', 'tools.zip'],
    ] as const) {
      await native.answer(dialog, scratch.path('out', answer));
      await ben.press(button, card);
      await expect.poll(() => readdirSync(scratch.path('out'))).toContain(saved);
    }
    execFileSync('unzip', ['-q', scratch.path('out', 'tools.zip'), '-d', scratch.path('unzipped')]);

    expect(traitsOf(scratch.path('out', 'loose.sh'))).toEqual({ mtime: dated, executable: true, setuid: false });
    for (const root of [scratch.path('out', 'Tools'), scratch.path('unzipped', 'Tools')]) {
      expect(traitsOf(path.join(root, 'v1/old.txt'))).toEqual({ mtime: dated, executable: false, setuid: false });
      expect(traitsOf(path.join(root, 'run.sh'))).toEqual({ mtime: dated, executable: true, setuid: false });
      expect(Object.keys(links).map((name) => readlinkSync(path.join(root, name)))).toEqual(Object.values(links));
    }
  });

  await test.step('a folder past the limit is refused by name', async () => {
    const huge = writeNumberedFiles(scratch.path('Huge'), 1);
    for (let index = 0; index <= 10_000; index++) symlinkSync('part 0', path.join(huge, `${index}`));
    await anaNative.answer('folder', huge);
    await ana.button('Attach folder').click();
    await expect(ana.page.getByRole('alert')).toContainText('“Huge” has more than 10,000 links');
    await expect(ana.button('Send')).toBeDisabled();
  });
});
