import { mkdirSync, mkdtempSync, readdirSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { draftGrants } from './draft-grants';
import { Grants } from './grants';

const draftId = 'a'.repeat(32);

function twoRuns(...names: string[]) {
  const folder = mkdtempSync(join(tmpdir(), 'ferry-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const paths = names.map((name) => join(folder, name));
  for (const path of paths) writeFileSync(path, 'text');
  const [before, after] = [new Grants('first run'), new Grants('second run')];
  return { folder, paths, before, after, first: draftGrants(folder, before), second: draftGrants(folder, after) };
}

it('grants in the next run what was picked in this one, until the draft is emptied', async () => {
  const { folder, paths, before, after, first, second } = twoRuns('notes.txt');
  mkdirSync(join(folder, 'Trip'));
  await first['keep-grants']({ draftId, grants: [...paths, join(folder, 'Trip')].map((path) => before.issue(path)) });
  const renewed = await second['renew-grants']({ draftId });
  expect(renewed.map(({ grant }) => after.verify(grant))).toEqual([...paths, join(folder, 'Trip')]);
  expect(renewed).toMatchObject([{ size: 4, isFolder: false }, { isFolder: true }]);

  await second['keep-grants']({ draftId, grants: [] });
  expect(await second['renew-grants']({ draftId })).toEqual([]);
  expect(readdirSync(join(folder, 'drafts'))).toEqual([]);
});

it('notes no path that was not picked', async () => {
  const { paths, first, second } = twoRuns('private.txt');
  await expect(first['keep-grants']({ draftId, grants: [{ path: paths[0], proof: '00' }] })).rejects.toThrow();
  expect(await second['renew-grants']({ draftId })).toEqual([]);
});

it('leaves out a file that has gone, and one that has become a link to another', async () => {
  const { paths, before, first, second } = twoRuns('kept.txt', 'gone.txt', 'swapped.txt', 'private.txt');
  const [kept, gone, swapped, secret] = paths;
  await first['keep-grants']({ draftId, grants: [kept, gone, swapped].map((path) => before.issue(path)) });
  for (const path of [gone, swapped]) rmSync(path);
  symlinkSync(secret, swapped);
  expect((await second['renew-grants']({ draftId })).map(({ grant }) => grant.path)).toEqual([kept]);
});
