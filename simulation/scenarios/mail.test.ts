import { rmSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { Identity } from '../../renderer/domains/identity/identity';
import { describeProblem } from '../../shared-kernel/errors/describe';
import { hashText, randomHex } from '../../shared-kernel/ids';
import { DAY, depositOf, mailboxOf, sendStored, version1Relay } from '../rig/mail';
import { World } from '../rig/world';

const junk = (count: number) => Array.from({ length: count }, () => ({}));

/** Ana has a relay, and Ben knows of it and has gone away. */
async function benAway(makeRelay = (world: World) => world.relay()) {
  const world = new World();
  const relay = await makeRelay(world);
  const { room, people } = await world.roomOf('Ana', 'Ben');
  const [ana, ben] = people;
  await ana.set({ relays: [{ url: relay.url, token: 'one' }] });
  await world.until(() => ben.conversation(room).relays?.[ana.id]);
  await ben.stop();
  await world.pass(2000);
  /** Ben is online for a while, and Ana is not. Gives what he then sees. */
  async function benLooks() {
    await ana.stop();
    await ben.start();
    await world.pass(25_000);
    const texts = await ben.texts(room);
    await ben.stop();
    return texts;
  }
  const eventsOf = (peer) =>
    peer.records['get-events']({
      conversationId: room,
      logId: `${peer.id}:${peer.conversation(room).log}`,
      after: 0,
      limit: 1000,
    });
  const identityOf = async (peer) =>
    new Identity(JSON.parse(await peer.records['get-setting']({ key: 'identity' })).secretKey);
  const remove = (message) => world.finish(ana.ferry.chat.deleteForEveryone(message));
  return {
    world,
    relay,
    room,
    ana,
    ben,
    benLooks,
    eventsOf,
    identityOf,
    remove,
    mailbox: mailboxOf(ana, room, relay.url),
  };
}

it('brings a message and its file to someone who was away, after their sender has quit', async () => {
  const { world, room, ana, ben } = await benAway();
  const bytes = world.random.bytes(300_000);
  const message = await sendStored(ana, room, 'For later', { 'data.bin': bytes });
  await ana.stop();
  await ben.start();
  const [received] = await ben.download(message.id);
  expect(received.equals(bytes)).toBe(true);
  expect(await ben.texts(room)).toEqual(['For later']);
});

it('delivers a history longer than one batch, once, and an answer from a member with no token', async () => {
  const { world, room, ana, ben, benLooks } = await benAway();
  const texts = Array.from({ length: 105 }, (_, index) => `line ${index}`);
  for (const text of texts) await world.finish(ana.ferry.chat.send(room, { text, files: [] }));
  await sendStored(ana, room, 'last');
  expect(await benLooks()).toEqual([...texts, 'last']);
  await ben.start();
  await sendStored(ben, room, 'answer');
  await ben.stop();
  await ana.start();
  await world.pass(1000);
  expect(await ana.texts(room)).toEqual([...texts, 'last', 'answer']);
});

it('holds the letter of a member with no token until someone has opened the mailbox', async () => {
  const { world, relay, room, ana, ben, mailbox } = await benAway();
  await ana.stop();
  world.skip(15 * DAY);
  await ben.start();
  const early = await ben.send(room, 'early');
  await world.pass(15_000);
  expect(await depositOf(ben, early)).toBeUndefined();
  await mailbox.post();
  await world.until(async () => (await depositOf(ben, early))?.until);
  expect(ben.requests.every((url) => url.startsWith(relay.url))).toBe(true);
});

describe('a reader', () => {
  it.each([0, 70])('goes back for letters that had to wait for earlier events, among %i false gaps', async (count) => {
    const { world, relay, room, ana, ben, eventsOf, mailbox } = await benAway();
    ana.reachesRelays = false;
    for (const text of ['one', 'two', 'three']) await ana.send(room, text);
    const [one, two, three] = (await eventsOf(ana)).slice(-3).map(({ event }) => ({ event }));
    await ana.stop();
    const elsewhere = () => ({
      event: { ...two.event, head: JSON.stringify({ ...JSON.parse(two.event.head), log: randomHex(4) }) },
    });
    await mailbox.post(...Array.from({ length: count }, elsewhere));
    await ben.start();
    await world.pass(1000);
    await mailbox.post(three, two);
    await world.pass(11_000);
    expect(await ben.texts(room)).toEqual([]);
    await mailbox.post(one);
    await world.pass(21_000);
    expect(await ben.texts(room)).toEqual(['one', 'two', 'three']);
    const reads = ben.requests.filter((url) => url.startsWith(relay.url)).length;
    await world.pass(30_000);
    expect(ben.requests.length - reads).toBeLessThanOrEqual(4);
  });

  it("drops a member's forgery, and still takes the letters after it", async () => {
    const { room, ana, benLooks, eventsOf, mailbox } = await benAway();
    ana.reachesRelays = false;
    await ana.send(room, 'true');
    const { event } = (await eventsOf(ana)).at(-1);
    await mailbox.post({ event: { ...event, content: event.content.replace('true', 'false') } }, { event });
    expect(await benLooks()).toEqual(['true']);
  });
});

describe('"Stored until"', () => {
  it('stays true when another member floods the mailbox, and is not said of what no longer fits', async () => {
    const { world, room, ana, benLooks, mailbox } = await benAway((world) => world.relay('--mailbox-size', '64kb'));
    const first = await sendStored(ana, room, 'before');
    await expect(mailbox.post(...junk(20))).rejects.toFailSaying('mailbox is full');
    const second = await ana.send(room, 'after');
    await world.pass(15_000);
    const { until, problem } = await depositOf(ana, second);
    expect([until, describeProblem(problem)]).toEqual([undefined, expect.stringContaining('mailbox is full')]);
    expect((await depositOf(ana, first)).until).toBeDefined();
    expect(await benLooks()).toEqual(['before']);

    world.skip(14 * DAY);
    await ana.start();
    await world.until(async () => (await depositOf(ana, second))?.until);
    expect(await benLooks()).toEqual(['before', 'after']);
  });

  it.each([10, 20])('holds to its last minute for a reader who lacks a letter from %i days before', async (days) => {
    const { world, room, ana, benLooks } = await benAway();
    await sendStored(ana, room, 'one');
    world.skip(days * DAY);
    const { until } = await depositOf(ana, await sendStored(ana, room, 'two'));
    expect(until - world.time.now).toBeGreaterThan(13 * DAY);
    await ana.stop();
    world.skip(until - world.time.now - 60_000);
    expect(await benLooks()).toEqual(['one', 'two']);
  });

  it('ends with the letter, which is not posted again by itself', async () => {
    const { world, room, ana, mailbox } = await benAway();
    const message = await sendStored(ana, room, 'one');
    world.skip(14 * DAY);
    await world.pass(30_000);
    await ana.restart();
    await world.pass(30_000);
    expect(await depositOf(ana, message)).toBeUndefined();
    await expect(mailbox.letters()).rejects.toFailSaying('no such mailbox');
  });

  it('is made true again, files and all, when the relay has been wiped', async () => {
    const { world, relay, room, ana, ben } = await benAway();
    const bytes = world.random.bytes(1000);
    const message = await sendStored(ana, room, 'one', { 'a.bin': bytes });
    await relay.stop();
    rmSync(relay.data, { recursive: true });
    await relay.restart();
    await world.pass(15_000);
    expect((await depositOf(ana, message)).until).toBeDefined();
    await ana.stop();
    await ben.start();
    expect((await ben.download(message.id))[0].equals(bytes)).toBe(true);
  });

  it('comes with a warning from a version 1 relay, and is taken back when that drops the letters', async () => {
    const { world, room, ana, benLooks, mailbox } = await benAway((world) => version1Relay(world, 12));
    const first = await sendStored(ana, room, 'one');
    expect(await depositOf(ana, first)).toMatchObject({ mayDrop: true });
    await mailbox.post(...junk(12));
    await world.pass(11_000);
    expect(await depositOf(ana, first)).toMatchObject({
      until: undefined,
      failed: true,
      problem: { code: 'mailbox-full.dropped' },
    });
    const second = await ana.send(room, 'two');
    await world.pass(11_000);
    // Ana can't tell her letters' places in a mailbox that overflows, and so promises nothing.
    expect(await depositOf(ana, second)).toMatchObject({ until: undefined, failed: true });
    expect(await benLooks()).toEqual(['one', 'two']);
  });
});

describe('a letter', () => {
  it('is gone 14 days after its post once it has been collected, though there is a post every 10 days', async () => {
    const { world, room, ana, benLooks, mailbox } = await benAway();
    await ana.stop();
    world.skip(15 * DAY);
    const sent = [];
    for (const day of [0, 10, 20]) {
      if (day > 0) world.skip(10 * DAY);
      await ana.start();
      sent.push(await sendStored(ana, room, `day ${day}.`));
      if (day === 20) expect(await depositOf(ana, sent[0])).toMatchObject({ until: undefined, collected: true });
      expect(await benLooks()).toEqual(sent.map(({ text }) => text));
    }
    expect((await mailbox.text()).match(/day \d+/g)).toEqual(['day 10', 'day 20']);

    // Someone who is invited now needs all of it.
    await ana.start();
    const invite = await ana.ferry.rooms.inviteLink(room);
    await sendStored(ana, room, 'welcome');
    await ana.stop();
    const cleo = await world.peer('Cleo');
    await world.finish(cleo.ferry.rooms.join(invite));
    await world.pass(1000);
    expect(await cleo.texts(room)).toEqual(['day 0.', 'day 10.', 'day 20.', 'welcome']);
  });

  it('is kept for a member whose receipt is forged, or is for another event', async () => {
    const { world, room, ana, ben, benLooks, eventsOf, identityOf, mailbox } = await benAway();
    await ana.stop();
    await ben.start();
    const bensKey = await identityOf(ben);
    await ben.stop();
    world.skip(15 * DAY);
    await ana.start();
    await sendStored(ana, room, 'one');
    const { logId, seq, event } = (await eventsOf(ana)).at(-1);
    const receipt = (key, hash) => {
      const text = JSON.stringify({ v: 1, conversationId: room, by: ben.id, tips: { [logId]: { seq, hash } } });
      return { receipt: { text, signature: key.sign('receipt', text) } };
    };
    await mailbox.post(
      receipt(bensKey, hashText('another')),
      receipt(new Identity(randomHex(32)), hashText(event.head)),
    );
    await world.pass(11_000);
    world.skip(15 * DAY);
    await sendStored(ana, room, 'two');
    expect(await benLooks()).toEqual(['one', 'two']);
  });

  it("is not overwritten by a restored profile's other event of the same number", async () => {
    const { world, room, ana, mailbox } = await benAway();
    await ana.stop();
    const backup = ana.backUp();
    await ana.start();
    await sendStored(ana, room, 'lost');
    await ana.stop();
    ana.restore(backup);
    ana.reachesRelays = false;
    await ana.start();
    const message = await ana.send(room, 'newer');
    ana.reachesRelays = true;
    await world.until(async () => (await depositOf(ana, message))?.until);
    expect(await mailbox.text()).toMatch(/lost.*newer/);
  });
});

describe('a deletion', () => {
  it('takes the text out of the mailbox, even a full one', async () => {
    const { world, room, ana, benLooks, remove, mailbox } = await benAway((world) =>
      world.relay('--mailbox-size', '64kb'),
    );
    const message = await sendStored(ana, room, 'regretted');
    await sendStored(ana, room, 'after');
    await expect(mailbox.post(...junk(20))).rejects.toFailSaying('mailbox is full');
    expect(await mailbox.text()).toContain('regretted');
    await remove(message);
    await world.pass(1000);
    expect(await mailbox.text()).not.toContain('regretted');
    expect(await benLooks()).toEqual(['after']);
  });

  it('that was made while the relay was down reaches it after a restart, with everyone online', async () => {
    const { world, room, ana, ben, remove, mailbox } = await benAway();
    const message = await sendStored(ana, room, 'regretted');
    ana.reachesRelays = false;
    await ben.start();
    await remove(message);
    await ana.restart();
    await world.until(() => ana.conversation(room).people.every(({ online }) => online));
    ana.reachesRelays = true;
    await world.pass(70_000);
    expect(await mailbox.text()).not.toContain('regretted');
  });

  it('replaces a letter that version 1 posted, by what version 1 saved', async () => {
    const { world, relay, room, ana, eventsOf, identityOf, remove, mailbox } = await benAway();
    ana.reachesRelays = false;
    const message = await ana.send(room, 'regretted');
    const { logId, seq, event } = (await eventsOf(ana)).at(-1);
    const id = `${room} ${relay.url}`;
    await mailbox.post({
      event,
      slot: (await identityOf(ana)).secretFor(`mailbox-slot:${id}:${logId}:${seq}`).slice(0, 32),
    });
    const { epoch } = JSON.parse((await ana.records['get-table']({ table: 'relay-mail' }))[0].value).row;
    const row = { epoch, log: message.log, expiresAt: world.time.now + DAY, read: seq, posted: seq, gaps: {} };
    await ana.records['save-setting']({ key: 'relay-mail', value: JSON.stringify({ v: 1, rows: { [id]: row } }) });
    await ana.restart();
    expect((await depositOf(ana, message)).until).toBe(row.expiresAt);
    ana.reachesRelays = true;
    await remove(message);
    await world.pass(5000);
    expect(await mailbox.text()).not.toContain('regretted');
  });

  it('takes the files off the relay even if the app stopped before it could note that', async () => {
    const { world, relay, room, ana, remove } = await benAway();
    const message = await sendStored(ana, room, 'regretted', { 'a.bin': world.random.bytes(500_000) });
    ana.interceptors['save-table-rows'] = () => new Promise(() => undefined);
    await remove(message);
    await ana.crash();
    delete ana.interceptors['save-table-rows'];
    await ana.start();
    await world.pass(1000);
    expect((await relay.client.call('v1_account', 'one')).used).toBeLessThan(500_000);
  });
});

it('searches again for files to store when the search fails', async () => {
  const world = new World();
  const { url } = await world.relay();
  const ana = await world.peer('Ana');
  const room = await world.room(ana);
  const message = await ana.send(room, 'before there was a relay', { 'a.bin': world.random.bytes(1000) });
  ana.interceptors['get-attachments-for-message'] = () => Promise.reject(new Error('I/O error'));
  await ana.set({ relays: [{ url, token: 'one' }] });
  await world.pass(5000);
  expect(await depositOf(ana, message)).toMatchObject({ leftOut: 1 });
  delete ana.interceptors['get-attachments-for-message'];
  await world.pass(10_000);
  expect(await depositOf(ana, message)).toMatchObject({ leftOut: 0, until: expect.any(Number) });
});

it('leaves an upload that stopping cuts short to go on at the next start', async () => {
  const { world, room, ana } = await benAway();
  await ana.set({ uploadLimit: 100_000 });
  const message = await ana.send(room, 'large', { 'a.bin': world.random.bytes(2_000_000) });
  await world.pass(1000);
  expect(ana.ferry.relays.uploading$.value).toBe(1);
  await ana.restart();
  await world.until(async () => (await depositOf(ana, message))?.until);
  expect(ana.logged).toEqual([]);
});
