import { posix } from 'node:path';
import * as fc from 'fast-check';
import { expect, it } from 'vitest';
import { safeFileName } from './safe-file-name';
import { planTree } from './tree-plan';

const at = (path) => ({ folder: path.split('/').slice(0, -1), name: path.split('/').at(-1) });
const link = (path, target) => ({ ...at(path), target: target ? target.split('/') : [] });
const textsOf = ({ links }) => links.map(({ path, target, kind }) => `${path.join('/')} ${target.join('/')} ${kind}`);

it('makes the text of each link from the safe names of both ends', () => {
  const plan = planTree({
    files: [at('v1/a?.txt')],
    emptyFolders: [['later']],
    links: [link('now', 'v1'), link('bin/a', 'v1/a?.txt'), link('bin/b', 'bin/a'), link('v1/top', ''), link('me', '')],
  });
  expect(textsOf(plan)).toEqual(['now v1 dir', 'bin/a ../v1/a_.txt file', 'bin/b a file', 'v1/top .. dir', 'me . dir']);
  expect(plan.folders).toEqual([['v1'], ['later'], ['bin']]);
});

it('puts a link in the place of the copy that was sent for it, and keeps the copy if the link is unusable', () => {
  const files = [at('a'), at('alias'), at('broken')];
  const plan = planTree({ files, emptyFolders: [], links: [link('alias', 'a'), link('broken', 'nowhere')] });
  expect(plan.files.map(({ path }) => path)).toEqual([['a'], ['broken']]);
  expect(plan.links).toEqual([{ path: ['alias'], target: ['a'], kind: 'file', copy: files[1] }]);
});

it('leaves out links that lead outside, through a link, in a circle, or that a file would be written through', () => {
  const links = [
    ...[link('up', '..'), link('root', '/etc'), link('x', 'y'), link('y', 'x')],
    ...[link('dir', 'other'), link('fine', 'dir'), link('through', 'fine/a')],
  ];
  expect(textsOf(planTree({ files: [at('dir/a')], emptyFolders: [['other']], links }))).toEqual(['fine dir dir']);
});

it('gives a plan in which every link ends inside and nothing lies under one, whatever was sent', () => {
  const name = fc.constantFrom('a', 'A', 'b', '..', '.', '/', 'a/b', '..\\', 'C:', 'a (2)');
  const folder = fc.array(name, { maxLength: 2 });
  const trees = fc.record({
    files: fc.array(fc.record({ folder, name })),
    emptyFolders: fc.array(folder),
    links: fc.array(fc.record({ folder, name, target: folder }), { minLength: 4, maxLength: 30 }),
  });
  let made = 0;
  fc.assert(
    fc.property(trees, (tree) => {
      const { folders, files, links } = planTree(tree);
      const paths = [...folders, ...[...files, ...links].map(({ path }) => path)];
      const whole = (path) => ['/top', ...path].join('/');
      const kinds = new Map([[], ...folders].map((path) => [whole(path), 'dir']));
      for (const { path } of files) kinds.set(whole(path), 'file');
      const leads = new Map(links.map(({ path, target }) => [whole(path), posix.join(whole(path), '..', ...target)]));

      expect(new Set(paths.map((path) => whole(path).toLowerCase())).size).toBe(paths.length);
      expect(paths.flat().filter((segment) => safeFileName(segment) !== segment)).toEqual([]);
      expect(paths.filter((path) => kinds.get(whole(path.slice(0, -1))) !== 'dir')).toEqual([]);
      for (const { path, kind } of links) {
        let end = whole(path);
        for (let followed = 0; followed < 40; followed++) end = leads.get(end) ?? end;
        expect(kinds.get(end)).toBe(kind);
      }
      expect(files.length + links.filter(({ copy }) => copy).length).toBe(tree.files.length);
      made += links.length;
    }),
    { seed: 1, numRuns: 500 },
  );
  expect(made).toBeGreaterThan(1000);
});
