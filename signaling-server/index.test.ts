import { createHmac } from 'node:crypto';
import { once } from 'node:events';
import { connect } from 'node:net';
import { describe, expect, it } from 'vitest';
import { WebSocket } from 'ws';
import { localServer } from './testing/local-server';
import { topicNumber, WireClient } from './testing/wire-client';

const topic = topicNumber(1);

describe('topics', () => {
  it('introduces members, relays between them and reports who leaves', async () => {
    const server = await localServer();
    const ana = await WireClient.inTopic(server.port, topic);
    const ben = await WireClient.inTopic(server.port, topic);
    ben.send({ type: 'signal', topic, to: ana.id, payload: 'sealed "☃"', from: 'forged' });
    ben.send({ type: 'leave', topic });
    await ana.next('peer-left');

    expect(ben.all('joined')).toEqual([{ type: 'joined', topic, peers: [ana.id] }]);
    expect(ana.received.slice(1)).toEqual([
      { type: 'joined', topic, peers: [] },
      { type: 'peer-joined', topic, peer: ben.id },
      { type: 'signal', topic, from: ben.id, payload: 'sealed "☃"' },
      { type: 'peer-left', topic, peer: ben.id },
    ]);
    ana.socket.close();
    await expect.poll(() => server.topicCount()).toBe(0);
  });

  it('relays nothing into or out of a topic that only one side is in', async () => {
    const { port } = await localServer();
    const ana = await WireClient.inTopic(port, topic);
    const outsider = await WireClient.inTopic(port, topicNumber(2));
    outsider.send({ type: 'signal', topic, to: ana.id, payload: 'x' });
    outsider.send({ type: 'signal', topic: topicNumber(2), to: ana.id, payload: 'x' });
    outsider.send({ type: 'leave', topic });
    await outsider.settle();
    await ana.settle();
    expect(ana.received.map((frame) => frame.type)).toEqual(['welcome', 'joined', 'pong']);
  });

  it('answers a repeated join with the list, and tells nobody else', async () => {
    const { port } = await localServer();
    const ana = await WireClient.inTopic(port, topic);
    const ben = await WireClient.inTopic(port, topic);
    ben.send({ type: 'join', topic });
    expect((await ben.next('joined')).peers).toEqual([ana.id]);
    await ana.settle();
    expect(ana.peers()).toEqual([ben.id]);
  });
});

describe('the first frame', () => {
  it('tolerates a newer client', async () => {
    const client = await WireClient.open((await localServer()).port);
    client.send({ type: 'hello', v: 7, compression: true });
    client.send({ type: 'teleport' });
    await client.settle();
    expect(client.received).toMatchObject([{ type: 'welcome', v: 1, iceServers: [] }, { type: 'pong' }]);
  });

  it('must be a hello', async () => {
    const client = await WireClient.open((await localServer()).port);
    client.send({ type: 'join', topic });
    expect(await client.closeCode).toBe(1008);
    expect(client.received).toEqual([
      { type: 'error', code: 'bad-frame', message: 'The first frame must be "hello".' },
    ]);
  });

  it.each([undefined, 'sesam'])('is refused with the token %s, and so is all that follows it', async (token) => {
    const client = await WireClient.open((await localServer({ token: 'sesame' })).port);
    client.send({ type: 'hello', v: 1, token });
    client.send({ type: 'hello', v: 1, token: 'sesame' });
    expect(await client.closeCode).toBe(1008);
    expect(client.received).toMatchObject([{ type: 'error', code: 'unauthorized' }]);
  });

  it('is welcomed with the right token', async () => {
    const client = await WireClient.open((await localServer({ token: 'sesame' })).port);
    client.send({ type: 'hello', v: 1, token: 'sesame' });
    expect((await client.next('welcome')).id).toMatch(/^[\w-]{16}$/);
  });
});

describe('bad frames', () => {
  it('are named, and the connection goes on', async () => {
    const client = await WireClient.welcomed((await localServer()).port);
    client.socket.send('{');
    client.socket.send(Buffer.from('{"type":"ping"}'));
    client.socket.send('null');
    client.send({ type: 'join', topic: '../x' });
    await client.settle();
    expect(client.all('error').map((error) => error.message)).toEqual([
      'A frame must be JSON text.',
      'A frame must be text, not binary.',
      'A frame must be an object with a "type".',
      'The "topic" of a "join" frame is missing or not valid.',
    ]);
  });

  it('close the connection when over 64 KiB', async () => {
    const client = await WireClient.welcomed((await localServer()).port);
    client.socket.send('{"type":"ping"}'.padEnd(65_536));
    await client.next('pong');
    client.socket.send('{"type":"ping"}'.padEnd(65_537));
    expect(await client.closeCode).toBe(1009);
  });
});

describe('ICE servers', () => {
  it('come with TURN credentials that are replaced before they expire', async () => {
    const turn = { urls: ['turn:127.0.0.1:3478'], secret: 'shared', ttlSeconds: 2 };
    const { port } = await localServer({ ice: { stunUrls: ['stun:127.0.0.1'], turn }, limits: { heartbeatMs: 200 } });
    const client = await WireClient.welcomed(port);
    const renewed = (await client.next('ice-servers')).iceServers;
    const first = client.all('welcome')[0]!.iceServers;

    const expiries = [first, renewed].map(([stun, relay]) => {
      expect(stun).toEqual({ urls: ['stun:127.0.0.1'] });
      expect(relay!.urls).toEqual(turn.urls);
      expect(relay!.credential).toBe(createHmac('sha1', 'shared').update(relay!.username!).digest('base64'));
      return Number(relay!.username!.split(':')[0]);
    });
    expect(expiries[1]).toBeGreaterThan(expiries[0]!);
    expect(expiries[1]).toBeLessThanOrEqual(Date.now() / 1000 + 3);
  });
});

describe('the listener', () => {
  it('rejects with the system error when the port is taken', async () => {
    const { port } = await localServer();
    await expect(localServer({ port })).rejects.toMatchObject({ code: 'EADDRINUSE' });
  });

  it('upgrades only /ws', async () => {
    const { port } = await localServer();
    await expect(once(new WebSocket(`ws://127.0.0.1:${port}/other`), 'open')).rejects.toFailSaying('404');
  });

  it('says goodbye and frees its port, though some clients never answer', async () => {
    const server = await localServer();
    const polite = await WireClient.inTopic(server.port, topic);
    const frozen = await WireClient.inTopic(server.port, topic);
    frozen.socket.pause();
    const halfRequest = connect(server.port, '127.0.0.1').on('error', () => halfRequest.destroy());
    await new Promise((resolve) => halfRequest.write('GET / HTTP/1.1\r\n', resolve));

    await server.close();
    expect(await polite.closeCode).toBe(1001);
    expect(polite.all('peer-left')).toEqual([]);
    expect((await localServer({ port: server.port })).port).toBe(server.port);
  });
});
