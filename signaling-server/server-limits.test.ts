import { describe, expect, it } from 'vitest';
import { parseProxyRanges } from './client-address';
import { localServer } from './testing/local-server';
import { PATIENCE, topicNumber, WireClient } from './testing/wire-client';

const topic = topicNumber(1);
const from = (address: string) => ({ headers: { 'X-Forwarded-For': address } });
const left = (reason: string) => ({ type: 'disconnected', address: '127.0.0.1', reason });

describe('the default limits', () => {
  it('seat 32 people from one address, refuse the next, and free a seat when one goes', async () => {
    const { port } = await localServer();
    const members = await Promise.all(Array.from({ length: 32 }, () => WireClient.inTopic(port, topic)));
    const late = await WireClient.welcomed(port);
    late.send({ type: 'join', topic });
    expect(await late.next('error')).toMatchObject({
      code: 'room-full',
      topic,
      message: expect.stringContaining('32'),
    });

    members[0]!.socket.terminate();
    await members[1]!.next('peer-left');
    late.send({ type: 'join', topic });
    expect((await late.next('joined')).peers).toHaveLength(31);
  });

  it('let a client greet 31 peers in each of 100 rooms', { timeout: 60_000 }, async () => {
    const { port } = await localServer();
    const client = await WireClient.welcomed(port);
    const payload = 'x'.repeat(4096);
    for (let room = 0; room < 100; room++) {
      client.send({ type: 'join', topic: topicNumber(room) });
      for (let n = 0; n < 310; n++) client.send({ type: 'signal', topic: topicNumber(room), to: 'peer', payload });
      await client.settle();
    }
    expect(client.all('error')).toEqual([]);
  });
});

describe('connections', () => {
  it('are limited for each address behind a trusted proxy, and in all', async () => {
    const { port, events } = await localServer({
      trustedProxies: parseProxyRanges(['127.0.0.1']),
      limits: { maxConnectionsPerAddress: 1, maxConnections: 2 },
    });
    const first = await WireClient.welcomed(port, from('192.0.2.1'));
    const second = await WireClient.open(port, from('192.0.2.99, 192.0.2.1'));
    expect((await second.next('error')).message).toBe('This server allows 1 connections from one address.');
    await WireClient.welcomed(port, from('192.0.2.2'));
    const third = await WireClient.open(port, from('192.0.2.3'));
    expect((await third.next('error')).message).toBe('This server is at its limit of 2 connections.');
    expect(await third.closeCode).toBe(1008);

    first.socket.close();
    await expect.poll(() => events.at(-1)?.type, PATIENCE).toBe('disconnected');
    await WireClient.welcomed(port, from('192.0.2.1'));
  });

  it('are counted by the socket when no proxy is trusted', async () => {
    const { port } = await localServer({ limits: { maxConnectionsPerAddress: 1 } });
    await WireClient.welcomed(port, from('192.0.2.1'));
    const second = await WireClient.open(port, from('192.0.2.2'));
    expect((await second.next('error')).code).toBe('too-many-connections');
  });

  it('hold a limited number of topics', async () => {
    const client = await WireClient.inTopic((await localServer({ limits: { maxTopicsPerConnection: 1 } })).port, topic);
    client.send({ type: 'join', topic: topicNumber(2) });
    expect(await client.next('error')).toMatchObject({ code: 'too-many-topics', topic: topicNumber(2) });
    client.send({ type: 'leave', topic });
    client.send({ type: 'join', topic: topicNumber(2) });
    expect((await client.next('joined')).topic).toBe(topicNumber(2));
  });
});

describe('rates', () => {
  it('close a connection that floods, and no other', async () => {
    const { port } = await localServer({ limits: { framesPerSecond: 0.1 } });
    const [flooder, bystander] = [await WireClient.welcomed(port), await WireClient.welcomed(port)];
    for (let n = 0; n < 100; n++) flooder.send({ type: 'ping' });
    expect(await flooder.closeCode).toBe(1008);
    expect(flooder.all('error')).toMatchObject([{ code: 'rate-limited' }]);
    expect(flooder.all('pong').length).toBeLessThan(25);
    await bystander.settle();
  });

  it('hold back one topic, counting large frames as several', async () => {
    const { port } = await localServer({ limits: { framesPerSecond: 0.1 } });
    const [ana, ben] = [await WireClient.inTopic(port, topic), await WireClient.inTopic(port, topic)];
    const payload = 'x'.repeat(60_000);
    ana.send({ type: 'signal', topic, to: ben.id, payload });
    await ben.next('signal');
    ben.send({ type: 'signal', topic, to: ana.id, payload });
    expect(await ben.next('error')).toMatchObject({ code: 'rate-limited', topic });
    await ana.settle();
    expect(ana.all('signal')).toEqual([]);
  });
});

describe('dropping', () => {
  it('ends a reader that has stopped, and keeps its sender', { timeout: 30_000 }, async () => {
    const { port, events } = await localServer();
    const [sender, reader] = [await WireClient.inTopic(port, topic), await WireClient.inTopic(port, topic)];
    reader.socket.pause();
    const signal = { type: 'signal', topic, to: reader.id, payload: 'x'.repeat(60_000) };
    for (let batch = 0; batch < 50 && sender.all('peer-left').length === 0; batch++) {
      for (let n = 0; n < 20; n++) sender.send(signal);
      await sender.settle();
    }
    expect(events).toContainEqual(left('slow-reader'));
    expect(sender.peers()).toEqual([]);
  });

  it('frees the seat of a dead client, and keeps one that only answers pings', async () => {
    const { port, events } = await localServer({ limits: { heartbeatMs: 200 } });
    const quiet = await WireClient.inTopic(port, topic);
    const dead = await WireClient.inTopic(port, topic, { autoPong: false });
    expect((await quiet.next('peer-left')).peer).toBe(dead.id);
    await quiet.settle();
    expect(events.filter((event) => event.type === 'disconnected')).toEqual([left('silent')]);
  });

  it('ends a socket that never says hello', async () => {
    const { port, events } = await localServer({ limits: { heartbeatMs: 20 } });
    await WireClient.open(port);
    await expect.poll(() => events, PATIENCE).toContainEqual(left('no-hello'));
  });
});
