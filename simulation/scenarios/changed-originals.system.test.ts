import { readFileSync, renameSync, rmSync, truncateSync } from 'node:fs';
import { expect, it } from 'vitest';
import { MAX_COPIED_FILE_BYTES, MIB } from '../../shared-kernel/limits';
import { Card } from '../rig/card';
import { expectSameBytes, fileOnDisk, sendPicked, storedFiles } from '../rig/profile-files';
import { World } from '../rig/world';

it('never serves an original that has moved or changed, and serves it again when it is back', async () => {
  const world = new World();
  const { room, people } = await world.roomOf('Ana', 'Ben');
  const [ana, ben] = people;
  // A pattern of prime length makes every piece different.
  const original = fileOnDisk(world, 'big.bin', Buffer.alloc(MAX_COPIED_FILE_BYTES + 1, world.random.bytes(4099)));
  const message = await sendPicked(ana, room, original);
  const [[anas], [bens]] = [await Card.of(ana, message), await Card.of(ben, message)];
  expect(storedFiles(ana), 'a file over 100 MiB is served in place').toEqual([]);

  renameSync(original, `${original}.moved`);
  bens.start();
  await anas.shows('lost');
  await bens.shows('not-found');
  renameSync(`${original}.moved`, original);
  anas.start();
  await expectSameBytes(bens, readFileSync(original));

  rmSync(bens.path);
  await expect(ben.read(bens.file)).rejects.toThrow();
  await bens.shows('lost');
  await ana.set({ uploadLimit: MIB });
  bens.start();
  await bens.shows('receiving');
  await bens.reaches(MIB);
  truncateSync(original, 8 * MIB);
  await anas.shows('lost');
  await bens.shows('not-found');
  expect(storedFiles(ben)).toEqual([`${bens.path}.part`]);
});
