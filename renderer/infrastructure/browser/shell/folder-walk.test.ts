import { expect, it } from 'vitest';
import { describeProblem } from '../../../../shared-kernel/errors/describe';
import { walkFolder, type FolderNode, type TreeNode } from './folder-walk';

const file = (name: string): TreeNode => ({ name, file: async () => new File([name], name) });
const folder = (name: string, nodes: TreeNode[]): FolderNode => ({ name, children: async () => nodes });
const denied = () => Promise.reject(new Error('denied'));

it('takes the rest of a folder and lists what could not be read', async () => {
  const picked = await walkFolder(
    folder('root', [folder('a', [file('ok'), { name: 'secret', file: denied }]), { name: 'b', children: denied }]),
  );
  expect(picked.files).toMatchObject([{ name: 'ok', folder: ['a'], size: 2 }]);
  expect(picked.skipped.map(({ path }) => path)).toEqual(['a/secret', 'b']);
  expect(picked.emptyFolders).toEqual([]);
});

it('names the limit on files', async () => {
  const crowd = Array.from({ length: 10_000 }, (_, number) => file(`${number}`));
  await expect(walkFolder(folder('root', [file('one'), folder('a', crowd)]))).rejects.toFailSaying(
    'up to 10,000 files',
  );
});

it('stops at the depth limit in a folder that contains itself', async () => {
  const loop: FolderNode = { name: 'loop', children: async () => [loop] };
  const { skipped } = await walkFolder(loop);
  expect(skipped.map(({ reason }) => describeProblem(reason))).toEqual(['it is more than 64 folders deep']);
});
