import { expect, it } from 'vitest';
import { describeProblem } from '../../shared-kernel/errors/describe';
import { KIB, MIB } from '../../shared-kernel/limits';
import { Card } from '../rig/card';
import { expectSameBytes } from '../rig/profile-files';
import { flipLastByte, leavesOf } from '../rig/relay-leaves';
import { World } from '../rig/world';

const HOUR_SECONDS = 3600;

async function sharing(...relayFlags: string[]) {
  const world = new World();
  const relay = await world.relay(...relayFlags);
  const [ana, guest] = [await world.peer('Ana'), await world.peer('Guest')];
  const useToken = (token: string) => ana.set({ relays: [{ url: relay.url, token }], relayAutoBytes: 0 });
  await useToken('one');
  const room = await world.room(ana);

  /** Shares a new file, and waits for its link or its problem. */
  async function share(name: string, size: number) {
    const bytes = world.random.bytes(size);
    const message = await ana.send(room, name, { [name]: bytes });
    const [{ file }] = await Card.of(ana, message);
    const id = await world.finish(ana.ferry.links.create(file, HOUR_SECONDS));
    const view = () => ana.ferry.links.shared$.value.find((one) => one.id === id);
    await world.until(() => view()?.link || view()?.problem);
    const { problem } = view();
    return { ...view(), message, bytes, says: typeof problem === 'object' ? describeProblem(problem) : problem };
  }
  const open = (text: string) => world.finish(guest.ferry.links.open(text));
  async function startDownload(text: string) {
    const file = await open(text);
    await world.finish(guest.ferry.links.download(file));
    return (await Card.of(guest, { id: guest.ferry.links.transferOf(file) }))[0];
  }
  return { world, relay, ana, guest, useToken, share, open, startDownload };
}

it('says that the relay does not accept the token', async () => {
  const { useToken, share } = await sharing();
  await useToken('wrong');
  expect((await share('notes.bin', 1000)).says).toContain('does not accept your token');
});

it('names the token’s quota, and the operator’s limit', async () => {
  const { share } = await sharing('--quota', '3mb', '--max-link-size', '2mb');
  expect((await share('first.bin', 2 * MIB - 100 * KIB)).status).toBe('ready');
  expect((await share('second.bin', 1.5 * MIB)).says).toMatch(/would pass the token's quota: .* of 3 MiB is in use/);
  expect((await share('huge.bin', 2.5 * MIB)).says).toContain('limits links to 2 MiB');
});

it('revokes a link, and forgets it, when its message is deleted', async () => {
  const { world, relay, ana, share, open } = await sharing();
  await share('kept.bin', 1000);
  const { message, link } = await share('regretted.bin', 4004);
  expect(leavesOf(4004, relay)).toHaveLength(1);
  await world.finish(ana.ferry.chat.deleteForEveryone(message));
  await world.pass(5000);
  expect(leavesOf(4004, relay)).toEqual([]);
  expect(ana.ferry.links.shared$.value.map(({ name }) => name)).toEqual(['kept.bin']);
  await expect(open(link)).rejects.toFailSaying('This link was revoked');
});

it('says that a link is damaged', async () => {
  const { world, relay, share, startDownload } = await sharing();
  const { link } = await share('damaged.bin', 2002);
  leavesOf(2002, relay).forEach(flipLastByte);
  const card = await startDownload(link);
  await world.pass(5000);
  expect(card.says).toContain('is damaged');
});

it('says that a link is cut short, is for SimpleX, or has expired', async () => {
  const { world, relay, share, open } = await sharing();
  const { link, description } = await share('notes.bin', 3003);
  await expect(open(link.slice(0, -40))).rejects.toFailSaying('This link is cut short');
  const simplex = description.replace(relay.url, 'xftp://a2V5aGFzaA==@xftp.example.org');
  await expect(open(`simplex:/file#/?desc=${encodeURIComponent(simplex)}`)).rejects.toFailSaying(
    'Ferry does not speak XFTP',
  );
  world.skip((HOUR_SECONDS + 1) * 1000);
  await expect(open(link)).rejects.toFailSaying('This link expired on');
});

it('passes an empty file', async () => {
  const { share, startDownload } = await sharing();
  const { link, bytes } = await share('empty.txt', 0);
  await expectSameBytes(await startDownload(link), bytes);
});

it('resumes a download from a description by itself after a crash, with the sender gone', async () => {
  const { ana, guest, share, startDownload } = await sharing();
  const { description, bytes } = await share('film.bin', 4 * MIB + 3);
  await ana.stop();
  await guest.set({ downloadLimit: MIB / 2 });
  const card = await startDownload(description);
  await card.reaches(1);
  expect(card.view.status).toBe('receiving');
  await guest.crash();
  await guest.start();
  await expectSameBytes((await Card.of(guest, { id: card.file.messageId }))[0], bytes);
});
