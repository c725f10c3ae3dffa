import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { WebSocket, WebSocketServer } from 'ws';
import { parseInvite } from '../../shared-kernel/addresses/invite';
import { RoomKeys } from '../../shared-kernel/wire/room-keys';
import { KiB } from '../support/files';
import { expect, expectSameBytes, test as base } from '../support/people';

interface Tap {
  url: string;
  frames: string[];
  /** Rewrites the payload of each signal on its way to a client. */
  alter: (payload: string) => string;
}

const test = base.extend<{ tap: Tap }>({
  tap: async ({ server }, use) => {
    const proxy = new WebSocketServer({ host: '127.0.0.1', port: 0 });
    await once(proxy, 'listening');
    const tap: Tap = { url: `http://127.0.0.1:${proxy.address().port}`, frames: [], alter: (payload) => payload };
    proxy.on('connection', (client, request) => {
      tap.frames.push(JSON.stringify([request.url, request.headers]));
      const upstream = new WebSocket(`ws://127.0.0.1:${server.port}/ws`).on('error', () => client.terminate());
      const opened = new Promise((resolve) => upstream.once('open', resolve));
      client.on('close', () => upstream.terminate());
      client.on('message', (frame) => {
        tap.frames.push(String(frame));
        void opened.then(() => upstream.send(String(frame)));
      });
      upstream.on('message', (frame) => {
        tap.frames.push(String(frame));
        const envelope = JSON.parse(String(frame));
        client.send(
          JSON.stringify(envelope.type === 'signal' ? { ...envelope, payload: tap.alter(envelope.payload) } : envelope),
        );
      });
    });
    await use(tap);
    for (const client of proxy.clients) client.terminate();
    proxy.close();
  },
});

test('a server can read nothing, and one that alters signals gets no connection', async ({
  tap,
  desktop,
  randomFile,
}) => {
  const [ana, ben] = await Promise.all(['Anastasia', 'Benedikt'].map((name) => desktop(name, { server: tap.url })));
  const invite = await ana.createRoom('Lighthouse keepers');
  const { secret } = parseInvite(invite);
  const keys = new RoomKeys(secret);
  const payloads = () => tap.frames.map((frame) => JSON.parse(frame)).flatMap(({ payload }) => payload ?? []);

  await test.step('one bit of each signal is changed', async () => {
    tap.alter = (payload) => {
      const bytes = Buffer.from(payload, 'base64');
      bytes[bytes.length >> 1] ^= 1;
      return bytes.toString('base64');
    };
    await ben.join(invite);
    // Each frame is recorded on its way in and out, so this is three rounds of greetings from both.
    await expect.poll(() => payloads().length, { timeout: 30_000 }).toBeGreaterThanOrEqual(12);
    expect(new Set(payloads().map((payload) => keys.open(payload)?.type))).toEqual(new Set(['here']));
    await Promise.all([ana.seesOnline(0), ben.seesOnline(0)]);
  });

  tap.alter = (payload) => payload;
  await ben.seesOnline(1);
  const file = await randomFile('treasure-map.bin', 600 * KiB);
  await ana.say('Meet me at the harbour');
  await ana.send(file);
  await ben.download('treasure-map.bin');
  await expectSameBytes(ben, file);

  expect(payloads().some((payload) => JSON.stringify(keys.open(payload)).includes('a=fingerprint'))).toBe(true);
  const recording = Buffer.concat([
    Buffer.from(tap.frames.join('\n')),
    ...payloads().map((payload) => Buffer.from(payload, 'base64')),
  ]);
  const words = [
    'Lighthouse',
    'Anastasia',
    'Benedikt',
    'harbour',
    'treasure-map',
    'fingerprint',
    'ice-ufrag',
    'candidate',
    secret,
    keys.roomId,
  ];
  for (const needle of [...words, Buffer.from(secret, 'hex'), readFileSync(file).subarray(0, 16)])
    expect(recording.includes(needle)).toBe(false);
  expect(recording.length, 'far less than the file').toBeLessThan(100 * KiB);
});
