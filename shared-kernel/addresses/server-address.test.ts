import { expect, it } from 'vitest';
import { parseServerAddress, signalingUrl } from './server-address';

it.each([
  ['ferry.example.org', 'https://ferry.example.org'],
  [' Ferry.Example.org/ ', 'https://ferry.example.org'],
  ['ferry.example.org:8443/chat/', 'https://ferry.example.org:8443/chat'],
  ['wss://ferry.example.org/ws', 'https://ferry.example.org'],
  ['http://ferry.example.org/#join=abc', 'http://ferry.example.org'],
  ['192.0.2.7:8080', 'http://192.0.2.7:8080'],
  ['localhost:8080/', 'http://localhost:8080'],
  ['[::1]:8080', 'http://[::1]:8080'],
  ['nas.local', 'http://nas.local'],
])('reads %j as %s', (typed, address) => {
  expect(parseServerAddress(typed)).toBe(address);
  expect(parseServerAddress(address)).toBe(address);
});

it.each(['', 'two words', 'ftp://ferry.example.org', 'https://user:secret@ferry.example.org', 'javascript:alert(1)'])(
  'refuses %j',
  (typed) => expect(() => parseServerAddress(typed)).toFailSaying(/not a server address/),
);

it('finds the WebSocket', () => expect(signalingUrl('https://a.example/chat')).toBe('wss://a.example/chat/ws'));

it.each([
  ['host', `${'A'.repeat(30_000)}w`],
  ['path', `a.example${'/'.repeat(500_000)}x`],
])('refuses an enormous %s', (_part, typed) =>
  expect(() => parseServerAddress(typed)).toFailSaying(/not a server address/),
);
