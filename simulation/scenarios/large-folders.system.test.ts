import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { readPicked } from '../../node-platform/picking/folder-walk';
import { Card } from '../rig/card';
import { lastMessage } from '../rig/profile-files';
import { World } from '../rig/world';

it('passes a folder of 500 files, each with its place and its bytes', async () => {
  const world = new World();
  const { room, people } = await world.roomOf('Ana', 'Ben');
  const [ana, ben] = people;
  const root = world.newFolder();
  const contents = {};
  for (let index = 0; index < 500; index++) {
    const path = `part ${index % 10}/${index}.txt`;
    mkdirSync(join(root, path, '..'), { recursive: true });
    writeFileSync(join(root, path), (contents[path] = `File ${index}`));
  }
  const { files, name, emptyFolders } = await readPicked(root, (path) => ana.process.profile.grants.issue(path));
  await world.finish(ana.ferry.chat.send(room, { text: '', files, folder: { name, emptyFolders } }));

  const cards = await Card.of(ben, await lastMessage(ana, room));
  ben.ferry.files.download(cards.map(({ file }) => file));
  for (const card of cards) await card.shows('complete');
  const received = cards.map(({ file, path }) => [[...file.folder, file.name].join('/'), readFileSync(path, 'utf8')]);
  expect(Object.fromEntries(received)).toEqual(contents);
});
