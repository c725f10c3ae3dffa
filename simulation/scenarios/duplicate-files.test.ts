import { appendFileSync, readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { MIB, SMALL_FILE_BYTES } from '../../shared-kernel/limits';
import { Card } from '../rig/card';
import { bytesOnDisk, expectSameBytes, fileOnDisk, lastMessage, sendPicked } from '../rig/profile-files';
import { World } from '../rig/world';

const SIZE = MIB + 100;
/** Room for requests and piece hashes, but for no piece. */
const NO_PIECE = 100 * 1024;

/** Ana has sent a file from her disk, and Ben has downloaded it. */
async function afterOneTransfer(size = SIZE) {
  const world = new World();
  const { room, people } = await world.roomOf('Ana', 'Ben');
  const [ana, ben] = people;
  const bytes = world.random.bytes(size);
  const original = fileOnDisk(world, 'app.log', bytes);
  const onWire = () => world.wire.traffic.chunkBytes + world.wire.traffic.textLength;
  async function benDownloads(message) {
    const [card] = await Card.of(ben, message);
    const before = onWire();
    await card.download();
    await world.settle();
    return { card, cost: onWire() - before };
  }
  const message = await sendPicked(ana, room, original);
  const { card: bens, cost } = await benDownloads(message);
  expect(cost).toBeGreaterThan(size);
  const [anas] = await Card.of(ana, message);
  return { world, room, ana, ben, anas, bens, bytes, original, benDownloads };
}

it('neither sends nor stores a file twice, and deleting one copy leaves the other', async () => {
  const { world, room, ana, ben, anas, bens, bytes, benDownloads } = await afterOneTransfer();
  const again = await sendPicked(ana, room, fileOnDisk(world, 'again.log', bytes));
  const { card, cost } = await benDownloads(again);
  expect(cost).toBeLessThan(NO_PIECE);
  await expectSameBytes(card, bytes);
  expect([bytesOnDisk(ana), bytesOnDisk(ben)]).toEqual([SIZE, SIZE]);

  await world.finish(ana.ferry.chat.deleteForEveryone(again));
  await world.settle();
  expect(await ben.files(again.id)).toEqual([]);
  for (const kept of [anas, bens]) await expectSameBytes(kept, bytes);
});

it('sends and stores only what an update adds, and keeps both versions', async () => {
  // A smaller file would be copied for its update.
  const size = SMALL_FILE_BYTES + 100;
  const { world, room, ana, ben, anas, bens, bytes, original, benDownloads } = await afterOneTransfer(size);
  appendFileSync(original, world.random.bytes(MIB));
  await world.finish(ana.ferry.storage.sendUpdate(anas.file));
  const { card, cost } = await benDownloads(await lastMessage(ana, room));
  expect(cost).toBeLessThan(1.5 * MIB);
  expect(bytesOnDisk(ben)).toBe(size + MIB);
  expect((await ben.read(bens.file)).equals(bytes)).toBe(true);
  expect((await ben.read(card.file)).equals(readFileSync(original))).toBe(true);

  const archive = await world.room(ana, ben);
  const [update] = await Card.of(ana, await lastMessage(ana, room));
  await world.finish(ana.ferry.storage.forward(update.file, archive));
  const forwarded = await benDownloads(await lastMessage(ana, archive));
  expect(forwarded.cost, 'forwarded to a room of the same people').toBeLessThan(NO_PIECE);
  expect(bytesOnDisk(ben)).toBe(size + MIB);
});

it('shows someone from another conversation an ordinary download, and still stores the file once', async () => {
  const { world, ben, bytes, benDownloads } = await afterOneTransfer();
  const eve = await world.peer('Eve');
  const elsewhere = await world.room(eve, ben);
  const { cost } = await benDownloads(await eve.send(elsewhere, '', { 'probe.log': bytes }));
  expect(cost).toBeGreaterThan(SIZE);
  expect(bytesOnDisk(ben)).toBe(SIZE);
});
