import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { Card } from '../rig/card';
import { DAY, depositOf, sendStored } from '../rig/mail';
import { expectSameBytes } from '../rig/profile-files';
import { leavesOf } from '../rig/relay-leaves';
import { World } from '../rig/world';

const SIZE = 7007;

/** Ana has stored a file on her relay for Ben, who is away. */
async function storedForBen(others = {}) {
  const world = new World();
  const relay = await world.relay();
  const { room, people } = await world.roomOf('Ana', 'Ben');
  const [ana, ben] = people;
  const guest = await world.peer('Guest');
  await ana.set({ relays: [{ url: relay.url, token: 'one' }] });
  await world.until(() => ben.conversation(room).relays?.[ana.id]);
  await ben.stop();
  await world.pass(2000);
  const bytes = world.random.bytes(SIZE);
  const message = await sendStored(ana, room, 'plans', { 'plans.bin': bytes, ...others });
  const [{ file }] = await Card.of(ana, message);
  const view = (id: string) => ana.ferry.links.shared$.value.find((one) => one.id === id);
  async function ready(creating: Promise<string>) {
    const id = await world.finish(creating);
    await world.until(() => view(id)?.link);
    return view(id);
  }
  const share = () => ready(ana.ferry.links.createFromStored(file, ana.ferry.links.storedUntil(file)));
  const open = (link: string) => world.finish(guest.ferry.links.open(link));
  async function download(linked) {
    await world.finish(guest.ferry.links.download(linked));
    return (await Card.of(guest, { id: guest.ferry.links.transferOf(linked) }))[0];
  }
  return { world, relay, room, ana, ben, bytes, message, file, view, ready, share, open, download };
}

it('makes a link from the stored copy, reading nothing, and both end at the same moment', async () => {
  const { world, relay, ana, bytes, file, share, open, download } = await storedForBen();
  const until = ana.ferry.links.storedUntil(file);
  const reads = ana.calls.get('read-file-chunk');
  await world.pass(5000);
  const { link, expiresAt } = await share();
  expect(expiresAt).toBe(until);
  expect(ana.calls.get('read-file-chunk')).toBe(reads);
  expect(leavesOf(SIZE, relay)).toHaveLength(1);
  // Revoking one link must never end another.
  expect(ana.ferry.links.storedUntil(file)).toBeUndefined();

  await ana.stop();
  await expectSameBytes(await download(await open(link)), bytes);
  world.skip(until - world.time.now + 1000);
  await expect(open(link)).rejects.toFailSaying('This link expired on');
});

it('shuts out someone who had already opened a revoked link, and stores the file anew for the room', async () => {
  const { world, relay, ana, ben, bytes, message, view, share, open, download } = await storedForBen();
  const { id, link } = await share();
  const opened = await open(link);
  const before = leavesOf(SIZE, relay);
  await world.finish(ana.ferry.links.revoke(id));
  await world.pass(15_000);
  expect(view(id)).toMatchObject({ status: 'revoked', link: undefined });
  expect(leavesOf(SIZE, relay)).toHaveLength(1);
  expect(leavesOf(SIZE, relay)).not.toEqual(before);
  expect(await depositOf(ana, message)).toMatchObject({ leftOut: 0, until: expect.any(Number) });
  await ana.stop();

  const refused = await download(opened);
  await world.pass(5000);
  expect(refused.says).toContain('This link was revoked');
  await ben.start();
  const [card] = await Card.of(ben, message);
  card.start();
  await expectSameBytes(card, bytes);
});

it('says that the link is not revoked yet while the relay is out of reach, also after a crash', async () => {
  const { world, ana, view, share, open } = await storedForBen();
  const { id, link } = await share();
  ana.reachesRelays = false;
  await world.finish(ana.ferry.links.revoke(id));
  await ana.crash();
  await ana.start();
  await world.pass(2000);
  expect(view(id).status).toBe('revoking');
  ana.reachesRelays = true;
  await world.until(() => view(id).status === 'revoked');
  await expect(open(link)).rejects.toFailSaying('This link was revoked');
});

it('shows the link as revoked once its message is taken off the relay', async () => {
  const { world, ana, message, view, share, open } = await storedForBen();
  const { id, link } = await share();
  await world.finish(ana.ferry.relays.unstore(message));
  await world.until(() => view(id).status === 'revoked');
  await expect(open(link)).rejects.toFailSaying('This link was revoked');
});

it('revokes the link when its conversation is deleted', async () => {
  const { world, relay, room, ana, share } = await storedForBen();
  await share();
  await world.finish(ana.ferry.rooms.remove(room));
  await world.pass(5000);
  expect(leavesOf(SIZE, relay)).toEqual([]);
});

it('does not keep the copy past the link’s date when it has to be sent again', async () => {
  const { world, relay, ana, share, open, download } = await storedForBen();
  const { link, expiresAt } = await share();
  const opened = await open(link);
  await ana.stop();
  world.skip(3 * DAY);
  await relay.stop();
  rmSync(join(relay.data, 'fragments'), { recursive: true });
  rmSync(join(relay.data, 'mailboxes'), { recursive: true });
  await relay.restart();
  await ana.start();
  await world.until(() => leavesOf(SIZE, relay).length === 1);
  await ana.stop();
  world.skip(expiresAt - world.time.now + 10_000);
  const late = await download(opened);
  await world.pass(5000);
  expect(late.says).toContain('This link expired on');
});

it('uploads again for a lifetime of its own, and revoking that leaves the room’s copy alone', async () => {
  const { world, relay, ana, file, ready } = await storedForBen();
  const before = leavesOf(SIZE, relay);
  const { id } = await ready(ana.ferry.links.create(file, 3600));
  expect(leavesOf(SIZE, relay)).toHaveLength(2);
  await world.finish(ana.ferry.links.revoke(id));
  await world.pass(5000);
  expect(leavesOf(SIZE, relay)).toEqual(before);
});

it('uploads again if the relay turns out not to have the copy', async () => {
  const { relay, bytes, share, open, download } = await storedForBen();
  await relay.stop();
  rmSync(join(relay.data, 'fragments'), { recursive: true });
  await relay.restart();
  const { link, sharesCopy } = await share();
  expect(sharesCopy).toBe(false);
  await expectSameBytes(await download(await open(link)), bytes);
});

it('offers no copy that is stored together with other files', async () => {
  const { ana, file } = await storedForBen({ 'other.bin': new Uint8Array(5) });
  expect(ana.ferry.links.storedUntil(file)).toBeUndefined();
});
