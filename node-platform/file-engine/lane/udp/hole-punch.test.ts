import { randomBytes } from 'node:crypto';
import { EventEmitter } from 'node:events';
import { afterEach, beforeEach, expect, it, vi } from 'vitest';
import { MAX_DATAGRAMS, punch, TOKEN_BYTES } from './hole-punch';

const HOST = '192.0.2.1';
const [PROBE, ANSWER] = [0xf0, 0xf1];

beforeEach(() => void vi.useFakeTimers());
afterEach(() => void vi.useRealTimers());

/** Punches from a socket that sends nothing, but notes what it was given. */
function start(ports: number[]) {
  const sent = [];
  const trySend = (bytes, port, host) => sent.push({ kind: bytes[0], challenge: bytes.subarray(-16), port, host });
  const socket = Object.assign(new EventEmitter(), { trySend });
  const tokens = { inward: randomBytes(TOKEN_BYTES), outward: randomBytes(TOKEN_BYTES) };
  const stop = new AbortController();
  const outcome = punch(socket, { host: HOST, ports, tokens, signal: stop.signal });
  const hear = (kind, challenge, port, { host = HOST, token = tokens.inward } = {}) =>
    socket.emit('message', Buffer.concat([Buffer.of(kind), token, challenge]), { host, port });
  const challengeFor = (port) => sent.find((one) => one.kind === PROBE && one.port === port).challenge;
  const end = () => vi.runAllTimersAsync().then(() => outcome);
  return { sent, tokens, stop, hear, challengeFor, end };
}

it('gives the port that answers its challenge, and then stops probing but still answers', async () => {
  const { sent, hear, challengeFor, end } = start([1000, 2000]);
  hear(ANSWER, challengeFor(2000), 2000);
  expect(await end()).toBe(2000);
  hear(PROBE, randomBytes(16), 2000);
  expect(sent.map(({ kind }) => kind)).toEqual([PROBE, PROBE, ANSWER]);
});

it('takes no answer for a port at which the peer does not receive', async () => {
  const { tokens, hear, challengeFor, end } = start([1000, 2000]);
  hear(ANSWER, challengeFor(1000), 2000);
  hear(ANSWER, randomBytes(16), 2000);
  hear(ANSWER, challengeFor(2000), 2000, { host: '192.0.2.2' });
  hear(ANSWER, challengeFor(2000), 2000, { token: tokens.outward });
  expect(await end()).toBeUndefined();
});

it('challenges the port that a NAT has given the peer in place of the one that it named', async () => {
  const { hear, challengeFor, end } = start([1000]);
  hear(PROBE, randomBytes(16), 4321);
  hear(ANSWER, challengeFor(4321), 4321);
  expect(await end()).toBe(4321);
});

it('sends only to the host that ICE reached, and only so much, whatever it hears', async () => {
  const { sent, hear, end } = start([1000, 2000]);
  hear(PROBE, randomBytes(16), 1000, { host: '192.0.2.2' });
  hear(PROBE, randomBytes(16), 1000, { token: randomBytes(TOKEN_BYTES) });
  expect(sent).toHaveLength(2);
  for (let port = 1; port < 500; port++) hear(PROBE, randomBytes(16), port);
  expect(await end()).toBeUndefined();
  expect(sent).toHaveLength(MAX_DATAGRAMS);
  expect(new Set(sent.map(({ host }) => host))).toEqual(new Set([HOST]));
});

it('stops when the lane is closed', async () => {
  const { sent, stop, end } = start([1000]);
  stop.abort();
  expect([await end(), sent.length]).toEqual([undefined, 1]);
});
