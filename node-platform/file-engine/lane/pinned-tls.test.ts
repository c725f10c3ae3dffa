import { once } from 'node:events';
import { connect } from 'node:tls';
import { expect, it, onTestFinished, vi } from 'vitest';
import { createLaneCertificate } from './lane-certificate';
import { dialPinned, listenPinned } from './pinned-tls';

const [ana, ben, eve] = await Promise.all([1, 2, 3].map(createLaneCertificate));

function end(certificate, expected) {
  const stop = new AbortController();
  const self = {
    ...{ certificate, fingerprint: expected.fingerprint, signal: stop.signal, heard: '', sockets: [] },
    onSocket: (socket) => self.sockets.push(socket) && socket.write('secret'),
    onData: (bytes) => (self.heard += Buffer.from(bytes)),
  };
  onTestFinished(() => [stop.abort(), self.sockets.forEach((socket) => socket.destroy())]);
  return self;
}

it('serves nobody but the pinned peer, and stops listening once it has come', async () => {
  const listener = end(ana, ben);
  const port = await listenPinned(listener);
  for (const identity of [{}, { key: eve.key, cert: eve.cert }]) {
    const stranger = connect({ host: '127.0.0.1', port, rejectUnauthorized: false, ...identity }).on(
      'error',
      () => undefined,
    );
    const heard = [];
    stranger.on('data', (bytes) => heard.push(bytes)).write('let me in');
    await once(stranger, 'close').catch(() => undefined);
    expect([heard, listener.heard, listener.sockets]).toEqual([[], '', []]);
  }
  const dialer = end(ben, ana);
  await dialPinned('127.0.0.1', port, dialer);
  await vi.waitFor(() => expect([listener.heard, dialer.heard]).toEqual(['secret', 'secret']));
  await expect(dialPinned('127.0.0.1', port, end(ben, ana))).rejects.toThrow();
});

it('does not talk to a listener with another certificate', async () => {
  const dialer = end(ben, ana);
  await expect(dialPinned('127.0.0.1', await listenPinned(end(eve, ben)), dialer)).rejects.toFailSaying(
    /could not be dialled/,
  );
  expect([dialer.heard, dialer.sockets]).toEqual(['', []]);
});
