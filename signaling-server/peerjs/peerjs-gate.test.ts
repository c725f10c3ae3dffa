import { on, once } from 'node:events';
import { expect, it, onTestFinished } from 'vitest';
import { WebSocket } from 'ws';
import { brokerToken } from '../../shared-kernel/dgdtp/broker';
import { localServer } from '../testing/local-server';

const CODE = 'KQTW-4821';

function peer(port: number, id: string, token = `token-of-${id}`) {
  const socket = new WebSocket(`ws://127.0.0.1:${port}/peerjs/peerjs?key=peerjs&id=${id}&token=${token}`);
  onTestFinished(() => socket.terminate());
  const messages = on(socket, 'message');
  return {
    socket,
    send: (message: object) => socket.send(JSON.stringify(message)),
    next: async () => JSON.parse(String((await messages.next()).value[0])),
  };
}

async function opened(port: number, id: string) {
  const client = peer(port, id);
  expect(await client.next()).toEqual({ type: 'OPEN' });
  return client;
}

const refusal = (words: string) => ({ type: 'ERROR', payload: { msg: expect.stringContaining(words) } });

it('introduces a receiver to the holder of a code, and nobody else to anyone', async () => {
  const { port } = await localServer();
  const [sender, receiver, other] = [await opened(port, CODE), await opened(port, 'one'), await opened(port, 'two')];
  other.send({ type: 'OFFER', dst: 'one', payload: 'stray' });
  other.send({ type: 'OFFER', dst: 'AAAA-0000', payload: 'guess' });
  expect(await other.next()).toMatchObject({ type: 'EXPIRE', src: 'AAAA-0000' });

  receiver.send({ type: 'OFFER', src: 'forged', dst: CODE, payload: 'offer' });
  expect(await sender.next()).toEqual({ type: 'OFFER', src: 'one', dst: CODE, payload: 'offer' });
  sender.send({ type: 'ANSWER', dst: 'one', payload: 'answer' });
  expect(await receiver.next()).toMatchObject({ type: 'ANSWER', payload: 'answer' });
  expect(await peer(port, CODE, 'another').next()).toMatchObject({ type: 'ID-TAKEN' });
});

it('gives out ids to any origin, and lists no peers', async () => {
  const { port } = await localServer();
  const id = await fetch(`http://127.0.0.1:${port}/peerjs/peerjs/id?ts=1`);
  expect([await id.text(), id.headers.get('access-control-allow-origin')]).toEqual([
    expect.stringMatching(/^[\w-]{36}$/),
    '*',
  ]);
  expect((await fetch(`http://127.0.0.1:${port}/peerjs/peerjs/peers`)).status).toBe(404);
});

it('can be turned off', async () => {
  const { port } = await localServer({ codes: false });
  expect(await (await fetch(`http://127.0.0.1:${port}/api/info`)).json()).toMatchObject({
    capabilities: { p2p: { enabled: false } },
  });
  expect((await fetch(`http://127.0.0.1:${port}/peerjs/peerjs/id`)).status).toBe(404);
  await expect(peer(port, CODE).next()).rejects.toFailSaying('404');
});

it('gives a code and TURN credentials only for the access token', async () => {
  const turn = { urls: ['turn:127.0.0.1'], secret: 'shared', ttlSeconds: 60 };
  const { port } = await localServer({ token: 'sesame', ice: { stunUrls: [], turn } });
  for (const token of ['sesame', brokerToken(CODE, 'n', 'wrong'), brokerToken('AAAA-0000', 'n', 'sesame')]) {
    expect(await peer(port, CODE, token).next()).toEqual(refusal('access token'));
  }
  const ice = { type: 'FERRY-ICE', iceServers: [{ urls: turn.urls, credential: expect.any(String) }] };
  const sender = peer(port, CODE, brokerToken(CODE, 'n', 'sesame'));
  expect([await sender.next(), await sender.next()]).toMatchObject([ice, { type: 'OPEN' }]);

  const outsider = peer(port, 'one', brokerToken('one', 'n'));
  expect(await outsider.next()).toEqual({ type: 'OPEN' });
  outsider.send({ type: 'OFFER', dst: CODE, payload: {} });
  expect([await sender.next(), await sender.next()]).toMatchObject([ice, { type: 'OFFER' }]);
});

it('limits the codes that one address tries, however it asks', async () => {
  const { port } = await localServer();
  const guesser = await opened(port, 'one');
  for (let guess = 0; guess < 40; guess++)
    guesser.send({ type: 'CANDIDATE', dst: `AAAA-${1000 + guess}`, payload: {} });
  expect(await guesser.next()).toEqual(refusal('too many codes'));
  const later = await Promise.all(['AAAA-0001', 'AAAA-0002', 'AAAA-0003'].map((code) => peer(port, code).next()));
  expect(later).toContainEqual(refusal('too many codes'));
});

it('closes a socket that floods it or speaks nonsense, and counts sockets against the address', async () => {
  const { port } = await localServer({ limits: { maxConnectionsPerAddress: 2 } });
  const [flooder, garbler] = [await opened(port, 'one'), await opened(port, 'two')];
  expect(await peer(port, 'three').next()).toEqual(refusal('2 connections from one address'));
  for (let beat = 0; beat < 1000; beat++) flooder.send({ type: 'HEARTBEAT' });
  expect(await flooder.next()).toEqual(refusal('sending too much'));
  garbler.socket.send('null');
  expect((await once(garbler.socket, 'close'))[0]).toBe(1008);
});
