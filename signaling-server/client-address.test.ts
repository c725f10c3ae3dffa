import * as fc from 'fast-check';
import { expect, it } from 'vitest';
import { clientAddress, parseProxyRanges } from './client-address';

const proxies = parseProxyRanges(['127.0.0.1', '10.0.0.0/8', '::1']);

it.each([
  ['192.0.2.1', '198.51.100.1', '192.0.2.1'],
  ['127.0.0.1', '198.51.100.1, 192.0.2.1, 10.1.1.1', '192.0.2.1'],
  ['::ffff:127.0.0.1', '192.0.2.1', '192.0.2.1'],
  ['::ffff:192.0.2.1', '', '192.0.2.1'],
  ['127.0.0.1', '', '127.0.0.1'],
  ['127.0.0.1', '192.0.2.1, unknown', '127.0.0.1'],
  ['::1', '2001:DB8:0:00a1:1:2:3:4', '2001:db8:0:a1::/64'],
  ['2001:db8::5', '', '2001:db8:0:0::/64'],
  ['fe80::1%eth0', '', 'fe80:0:0:0::/64'],
  ['', '192.0.2.1', ''],
])('counts %j forwarding %j as %j', (socket, forwardedFor, expected) => {
  expect(clientAddress(socket, forwardedFor, proxies)).toBe(expected);
});

it('ignores whatever a client writes in front of the address that the proxy adds', async () => {
  await fc.assert(
    fc.property(fc.oneof(fc.string(), fc.ipV4(), fc.ipV6()), fc.ipV6(), (claim, real) => {
      fc.pre(!proxies.check(real, 'ipv6'));
      expect(clientAddress('127.0.0.1', `${claim}, ${real}`, proxies)).toBe(clientAddress(real, '', undefined));
    }),
    { seed: 1 },
  );
});
