import { describe, expect, it, vi } from 'vitest';
import { MIB } from '../../shared-kernel/limits';
import { MAX_CONNECTIONS } from '../../shared-kernel/wire/connection-limits';
import { encodeChunk } from '../../shared-kernel/wire/chunk-frame';
import { BareNetworks } from '../rig/bare-networks';
import { World } from '../rig/world';

async function pairIn(count: number, benShares = true) {
  const net = new BareNetworks();
  const rooms = net.rooms(count);
  const [ana, ben] = [net.app('Ana'), net.app('Ben', { shares: benShares })];
  for (const app of [ana, ben]) app.enter(...rooms);
  await net.time.pass(2000);
  return { net, rooms, ana, ben };
}

describe('two apps that share rooms', () => {
  it('use one connection and one timer for 200 of them', async () => {
    const { rooms, ana, ben } = await pairIn(200);
    expect(rooms.map(ana.peersIn)).toEqual(rooms.map(() => [ben.identity.id]));
    expect(rooms.map(ben.peersIn)).toEqual(rooms.map(() => [ana.identity.id]));
    expect([ana.connections(), ana.timers()]).toEqual([1, 1]);
  });

  it('keep a connection for each room if one of them has version 1’s capabilities', async () => {
    const { ana } = await pairIn(3, false);
    expect([ana.network.links$.value.length, ana.connections()]).toEqual([3, 3]);
  });

  it('keep each room’s messages and chunks apart', async () => {
    const { net, rooms, ana, ben } = await pairIn(3);
    const heard = rooms.map((room, index) => {
      const [[from], [to]] = [ana.network.linksOf(room), ben.network.linksOf(room)];
      const all = [];
      to.messages$.subscribe((message) => all.push(message));
      to.connection.chunks$.subscribe((frame) => all.push(frame));
      from.send({ type: 'typing', conversationId: room.id });
      void from.connection.sendChunk(encodeChunk(index, 0, Uint8Array.of(7)));
      return all;
    });
    await net.time.pass(100);
    expect(heard).toEqual(
      rooms.map(({ id }, index) => [{ type: 'typing', conversationId: id }, encodeChunk(index, 0, Uint8Array.of(7))]),
    );
  });

  it('keep the connection until the last room is left, and then nothing', async () => {
    const { net, rooms, ana, ben } = await pairIn(3);
    const [first, ...others] = ana.network.links$.value;
    ben.network.exit(first.roomId);
    await net.time.pass(60_000);
    expect(ana.network.links$.value.map((link) => others.indexOf(link))).toEqual([0, 1]);
    for (const { id } of rooms) ben.network.exit(id);
    await net.time.pass(2000);
    expect([ana.network.links$.value.length, ana.connections(), ana.timers()]).toEqual([0, 0, 0]);
  });

  it('give no link for a room whose secret is not proved on that connection', async () => {
    const { net, ana, ben } = await pairIn(1);
    const [room] = net.rooms(1);
    ana.enter(room);
    const heard = net.greeter(room);
    await net.time.pass(100);
    const [{ trunk }] = ben.network.links$.value;
    const { local, remote } = trunk.connection.fingerprints();
    const [from, to] = ['0'.repeat(32), heard[0].session];
    const ask = async (keys, binding) => {
      trunk.send(9, { type: 'link-open', from, to, proof: keys.proveMembership(binding) });
      await net.time.pass(net.wire.delayMs);
      return ana.peersIn(room);
    };
    expect(await ask(net.rooms(1)[0].keys, [local, remote, from, to])).toEqual([]);
    expect(await ask(room.keys, ['another connection', remote, from, to])).toEqual([]);
    expect(await ask(room.keys, [remote, local, to, from])).toEqual([]);
    expect(await ask(room.keys, [local, remote, from, to])).toEqual([ben.identity.id]);
  });

  it('take no acceptance without a proof, and then connect in that room itself', async () => {
    const { net, ana, ben } = await pairIn(1);
    net.wire.onText = (_from, _to, frame) => frame.replace(/(?<="link-accept","proof":")\w+/, '0'.repeat(64));
    const [room] = net.rooms(1);
    for (const app of [ana, ben]) app.enter(room);
    await net.time.pass(3000);
    expect([ana.peersIn(room), ben.peersIn(room), ana.connections()]).toEqual([
      [ben.identity.id],
      [ana.identity.id],
      2,
    ]);
  });

  it('send a file in each room', async () => {
    const world = new World();
    const { room, people } = await world.roomOf('Ana', 'Ben');
    const [ana, ben] = people;
    const files = [room, await world.room(ana, ben)].map((id) => ({ id, bytes: world.random.bytes(MIB) }));
    const messages = [];
    for (const { id, bytes } of files) messages.push(await ana.send(id, 'A file', { 'data.bin': bytes }));
    for (const [index, { id }] of messages.entries())
      expect((await ben.download(id))[0].equals(files[index].bytes)).toBe(true);
    expect(world.wire.connections.size).toBe(2);
  });
});

it.each([1, 2, 3, 4])('links all who share a room, after losses, partitions and re-entries (seed %i)', async (seed) => {
  const net = new BareNetworks(seed);
  const { random, wire, time } = net;
  const rooms = net.rooms(4);
  const apps = [net.app('Ana'), net.app('Ben'), net.app('Cy'), net.app('Old', { shares: false })];
  Object.assign(wire, { jitterMs: 200, signalLoss: 0.2 });
  for (let step = 0; step < 40; step++) {
    const [app, room] = [apps[random.below(4)], rooms[random.below(4)]];
    if (random.chance(0.7)) app.enter(room);
    else if (random.chance(0.5)) app.network.exit(room.id);
    else wire.partition(random.chance(0.5) ? [app.machine] : []);
    await time.pass(random.below(random.chance(0.8) ? 300 : 20_000));
  }
  wire.signalLoss = 0;
  wire.heal();
  await time.pass(90_000);
  for (const room of rooms) {
    const members = apps.filter((app) => app.status(room));
    for (const app of members) {
      const others = members.filter((other) => other !== app).map(({ identity }) => identity.id);
      expect(app.peersIn(room).sort()).toEqual(others.sort());
      expect(app.status(room).unreachablePeers).toBe(0);
    }
  }
  for (const { network } of apps) network.close();
  expect(apps.map((app) => app.connections() + app.timers())).toEqual([0, 0, 0, 0]);
});

it('keeps a link to each of two running copies of one profile', async () => {
  const { net, rooms, ana, ben } = await pairIn(2);
  const linked = vi.fn();
  ana.network.linked$.subscribe(linked);
  net.app('Copy', { identity: ben.identity }).enter(...rooms);
  await net.time.pass(60_000);
  expect([ana.network.links$.value.length, linked.mock.calls.length]).toEqual([4, 2]);
});

describe('when connections run short', () => {
  it('shares the limit between 17 full rooms, and says who is waiting', async () => {
    const net = new BareNetworks();
    const ana = net.app('Ana');
    const rooms = net.rooms(17);
    const heard = rooms.flatMap((room) => Array.from({ length: 31 }, () => net.greeter(room)));
    for (const room of rooms) {
      ana.enter(room);
      await net.time.pass(100);
    }
    await net.time.pass(3000);
    const waiting = rooms.map((room) => ana.status(room).peersOverOurLimit);
    expect(ana.connections()).toBe(MAX_CONNECTIONS.trunks);
    expect(waiting.reduce((a, b) => a + b)).toBe(17 * 31 - MAX_CONNECTIONS.trunks);
    expect(Math.max(...waiting) - Math.min(...waiting)).toBe(1);
    expect(heard.at(-1).filter(({ type }) => type === 'full')).toHaveLength(1);
  });

  it.each([0, 1])('backs off, and tells both people, if the system refuses to make one (end %i)', async (end) => {
    const net = new BareNetworks();
    const apps = [net.app('One'), net.app('Other')].sort((a, b) => a.network.run.localeCompare(b.network.run));
    const [ana, ben] = [apps[end], apps[1 - end]];
    const rooms = net.rooms(3);
    const connect = vi.spyOn(ana.realtime, 'connect').mockImplementation(() => {
      throw new Error('Cannot create so many PeerConnections');
    });
    for (const app of [ana, ben]) app.enter(...rooms);
    await net.time.pass(120_000);
    expect(connect.mock.calls.length).toBeLessThan(10);
    expect(ana.logged).toEqual(['Could not make a connection']);
    for (const room of rooms) {
      expect(ana.status(room)).toMatchObject({ peersOverOurLimit: 1, unreachablePeers: 0 });
      expect(ben.status(room)).toMatchObject({ peersOverTheirLimit: 1, unreachablePeers: 0 });
    }
    connect.mockRestore();
    await net.time.pass(32_000);
    for (const room of rooms) expect([ana.peersIn(room).length, ben.status(room).peersOverTheirLimit]).toEqual([1, 0]);
  });

  it('closes an extra pipe that is over the limit, and keeps the link', async () => {
    const { net, ana } = await pairIn(1);
    const [link] = ana.network.links$.value;
    const onClose = vi.fn();
    for (let count = 0; count <= MAX_CONNECTIONS.pipes; count++)
      link.openConnection('answer', { onClose, onOpen() {}, onSignal() {} });
    await net.time.pass(100);
    expect([onClose.mock.calls.length, ana.connections()]).toEqual([1, 1 + MAX_CONNECTIONS.pipes]);
  });
});
