import { mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { temporaryFolder } from '../testing/temporary-folder';
import { moveToFreeName } from './free-name';

it.for(['file', 'folder'])('moves a %s past a file, an empty folder and a link that have its name', (kind) => {
  const folder = temporaryFolder();
  const at = (...names: string[]) => join(folder, ...names);
  if (kind === 'folder') mkdirSync(at('new'));
  const inside = kind === 'folder' ? ['inner'] : [];
  writeFileSync(at('new', ...inside), 'new');
  writeFileSync(at('a.txt'), 'old');
  mkdirSync(at('a (2).txt'));
  symlinkSync(at('nowhere'), at('a (3).txt'), 'junction');

  expect(moveToFreeName(at('new'), at('a.txt'))).toBe(at('a (4).txt'));
  expect(readdirSync(folder).sort()).toEqual(['a (2).txt', 'a (3).txt', 'a (4).txt', 'a.txt']);
  expect([at('a.txt'), at('a (4).txt', ...inside)].map((path) => readFileSync(path, 'utf8'))).toEqual(['old', 'new']);
});
