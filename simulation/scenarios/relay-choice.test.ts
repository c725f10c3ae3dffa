import { expect, it, onTestFinished, vi } from 'vitest';
import { newConversation } from '../../renderer/domains/chat/conversation-state';
import { Identity } from '../../renderer/domains/identity/identity';
import { formatInvite, parseInvite } from '../../shared-kernel/addresses/invite';
import { randomHex } from '../../shared-kernel/ids';
import { RoomKeys } from '../../shared-kernel/wire/room-keys';
import { sendStored } from '../rig/mail';
import type { Peer } from '../rig/peer';
import { World } from '../rig/world';

// The rig records a request to any of the addresses here, and sends only those that are for its own relays.
const hostsAsked = (peer: Peer) => new Set(peer.requests.map((url) => new URL(url).host));

/** Writes a room into the profile, whose members name these relays. It shows after a restart. */
async function seedRoom(peer: Peer, urlsByMember: [string, string[]][]) {
  const room = { secret: randomHex(32), servers: ['http://127.0.0.1:1'], hosted: false };
  const id = new RoomKeys(room.secret).roomId;
  const members = Object.fromEntries(urlsByMember.map(([key]) => [key, { name: 'Someone', left: false, order: '' }]));
  const relays = Object.fromEntries(urlsByMember.map(([key, urls]) => [key, { urls, order: '' }]));
  await peer.records['save-conversation']({
    ...newConversation({ id, kind: 'room', name: 'Room', room }, 0),
    members,
    relays,
  });
  return id;
}

it('asks few of the relays that a crowd of keys names, ever more rarely, and none after leaving', async () => {
  const world = new World();
  const ana = await world.peer('Ana');
  const crowd = Array.from({ length: 100 }, (_, key) => [
    new Identity(randomHex(32)).id,
    [0, 1, 2, 3].map((index) => `https://relay-${key}-${index}.example`),
  ]);
  const room = await seedRoom(ana, crowd);
  await ana.restart();
  await world.pass(20 * 60_000);
  expect(hostsAsked(ana).size).toBe(16);
  ana.requests.length = 0;
  await world.pass(10 * 60_000);
  expect(ana.requests.length).toBeLessThanOrEqual(16);
  await world.finish(ana.ferry.rooms.leave(room));
  await world.pass(1000);
  ana.requests.length = 0;
  await world.pass(11 * 60_000);
  expect(ana.requests).toEqual([]);
});

it("contacts a member's or an invite's private address only after agreement, and remembers the answer", async () => {
  const world = new World();
  const [ana, ben] = [await world.peer('Ana'), await world.peer('Ben')];
  const room = await world.room(ana);
  const [invited, named] = ['http://10.9.8.7:8090', 'http://192.168.77.1'];
  const invite = formatInvite({ ...parseInvite(await ana.ferry.rooms.inviteLink(room)), relays: [invited] });
  await ana.set({ relays: [{ url: named, token: '' }] });
  await world.finish(ben.ferry.rooms.join(invite));
  await world.pass(30_000);
  expect(ben.requests).toEqual([]);
  expect(ben.ferry.relays.questions$.value).toEqual([
    { conversationId: room, url: invited, namedBy: undefined },
    { conversationId: room, url: named, namedBy: ana.id },
  ]);
  await ben.ferry.relays.answer(invited, false);
  await ben.ferry.relays.answer(named, true);
  await ben.restart();
  await world.pass(30_000);
  expect([...hostsAsked(ben)]).toEqual(['192.168.77.1']);
  expect(ben.ferry.relays.questions$.value).toEqual([]);
});

it('fetches no file from a private address until the person agrees', async () => {
  const world = new World();
  const { url } = await world.relay();
  const { room, people } = await world.roomOf('Ana', 'Ben');
  const [ana, ben] = people;
  await ben.ferry.relays.answer(url, false);
  await ana.set({ relays: [{ url, token: 'one' }] });
  const message = await ana.send(room, 'Here', { 'a.bin': world.random.bytes(1000) });
  await ana.ferry.relays.store(message);
  await world.pass(2000);
  await ana.stop();
  ben.ferry.files.download((await ben.files(message.id)).map(({ attachment }) => attachment));
  await world.pass(30_000);
  expect(ben.requests).toEqual([]);
  await ben.ferry.relays.answer(url, true);
  await world.until(async () => (await ben.files(message.id))[0].status === 'complete');
});

it('agrees keys in the engine, a few at a time, polls at a fixed cost, and still gets a first direct message', async () => {
  const world = new World();
  const { url } = await world.relay();
  const { room, people } = await world.roomOf('Ana', 'Ben');
  const [ana, ben] = people;
  await ana.set({ relays: [{ url, token: 'one' }] });
  await world.until(() => ben.conversation(room).relays?.[ana.id]);
  // Most of these are no point on the curve, which keeps the test quick and changes no count.
  for (let rooms = 0; rooms < 12; rooms++)
    await seedRoom(
      ben,
      Array.from({ length: 32 }, () => [randomHex(32), [url]]),
    );
  await ben.stop();
  const direct = await world.finish(ana.ferry.rooms.openDirect(ben.id));
  await sendStored(ana, direct, 'Just between us');
  await ana.stop();

  // The engine's thread is this one here, so what counts is that the keys were asked of the engine before their use.
  const [prepared, unprepared] = [new Set(), new Set()];
  const { prepareDirectKeys, directKeys } = Identity.prototype;
  vi.spyOn(Identity.prototype, 'prepareDirectKeys').mockImplementation(async function (peerIds, agree) {
    await prepareDirectKeys.call(this, peerIds, agree);
    for (const peerId of peerIds) prepared.add(peerId);
  });
  vi.spyOn(Identity.prototype, 'directKeys').mockImplementation(function (peerId) {
    if (!prepared.has(peerId)) unprepared.add(peerId);
    return directKeys.call(this, peerId);
  });
  onTestFinished(() => vi.restoreAllMocks());
  await ben.start();
  await world.pass(9000);
  expect(prepared.size).toBe(128);
  await world.pass(35_000);
  expect(await ben.texts(direct)).toEqual(['Just between us']);
  expect(unprepared.size).toBe(0);

  ben.requests.length = 0;
  ben.calls.clear();
  await world.pass(10_000);
  expect(ben.requests).toHaveLength(1);
  expect(ben.calls.get('save-table-rows')).toBeUndefined();
});

it('makes no new plan for a keystroke or a message', async () => {
  const world = new World();
  const { url } = await world.relay();
  const { room, people } = await world.roomOf('Ana', 'Ben');
  const [ana, ben] = people;
  await ana.set({ relays: [{ url, token: 'one' }] });
  await world.pass(5000);
  const plan = ben.ferry.relays.questions$.value;
  ben.ferry.chat.saveDraft(room, 'H');
  await ana.send(room, 'Hello');
  await world.pass(5000);
  expect(await ben.texts(room)).toEqual(['Hello']);
  expect(ben.ferry.relays.questions$.value).toBe(plan);
});

it("moves version 1's tables into rows, and then writes only the row that changes", async () => {
  const world = new World();
  const ana = await world.peer('Ana');
  const upload = (id: string) => ({
    ...{ id, use: 'link', conversationId: id, messageId: id, positions: [0], size: 1, createdAt: world.time.now },
    ...{ ttlSeconds: 60, state: 'failed', problem: 'It said so.', touched: [], places: [], name: 'a.txt' },
  });
  const ids = [randomHex(16), randomHex(16)];
  const rows = Object.fromEntries(ids.map((id) => [id, upload(id)]));
  await ana.records['save-setting']({ key: 'relay-uploads', value: JSON.stringify({ v: 1, rows }) });
  await ana.restart();
  const problem = { code: 'verbatim', params: { text: 'It said so.' } };
  expect(ana.ferry.links.shared$.value).toMatchObject([{ problem }, { problem }]);

  const written = [];
  ana.interceptors['save-table-rows'] = (input, real) => (written.push(...input.rows.map(({ id }) => id)), real());
  await world.finish(ana.ferry.links.revoke(ids[0]));
  await ana.restart();
  expect(written).toEqual([ids[0]]);
  expect(ana.ferry.links.shared$.value.map(({ id }) => id)).toEqual([ids[1]]);

  await ana.records['save-setting']({ key: 'relay-uploads', value: '{"v":3}' });
  await expect(ana.restart()).rejects.toFailSaying('relay records are damaged, or from a newer Ferry');
  await ana.crash();
});
