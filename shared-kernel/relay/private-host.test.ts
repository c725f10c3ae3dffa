import { expect, it } from 'vitest';
import { isPrivateUrl } from './private-host';

it.each([
  ...['localhost', 'localhost.', 'a.localhost', 'nas', 'nas.local', 'printer.home.arpa', 'db.internal.'],
  ...['127.0.0.1', '127.1', '0x7f000001', '2130706433', '0177.0.0.1', '0.0.0.0', '10.1.2.3', '172.16.0.1'],
  ...['172.31.255.255', '192.168.0.1', '169.254.1.1', '100.64.0.1', '198.18.0.1', '224.0.0.1', '255.255.255.255'],
  ...['[::1]', '[::]', '[fe80::1]', '[fd00::1]', '[::ffff:10.0.0.1]', '[64:ff9b::a00:1]', '[2002:a00:1::]'],
])('takes %s for private', (host) => expect(isPrivateUrl(`http://${host}:8090/path`)).toBe(true));

it.each(['relay.example.org', 'local.example', '203.0.113.7', '172.32.0.1', '100.128.0.1', '[2001:db8::1]'])(
  'takes %s for public',
  (host) => expect(isPrivateUrl(`https://${host}`)).toBe(false),
);
