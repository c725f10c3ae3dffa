import { BlockList, isIP, SocketAddress } from 'node:net';

const familyOf = (address: string): 'ipv4' | 'ipv6' => (isIP(address) === 6 ? 'ipv6' : 'ipv4');

/** Takes addresses and CIDR ranges, and throws on anything else. */
export function parseProxyRanges(ranges: readonly string[]): BlockList {
  const proxies = new BlockList();
  for (const range of ranges) {
    const [, address = '', prefix] = /^([^/]+)(?:\/(\d+))?$/.exec(range) ?? [];
    if (prefix === undefined) proxies.addAddress(address, familyOf(address));
    else proxies.addSubnet(address, Number(prefix), familyOf(address));
  }
  return proxies;
}

/** The address that limits are counted against. */
export function clientAddress(socketAddress: string, forwardedFor: string, proxies: BlockList | undefined): string {
  // Each proxy appends the address that it saw, so everything left of the last untrusted hop is the client's own claim.
  const hops = forwardedFor.split(',').map((hop) => hop.trim());
  let address = socketAddress;
  while (proxies?.check(address, familyOf(address))) {
    const next = hops.pop() ?? '';
    if (isIP(next) === 0) break;
    address = next;
  }
  return isIP(address) === 6 ? subscriberOf(address) : address;
}

/** One IPv6 subscriber holds at least a /64, and could otherwise take a new address for each connection. */
function subscriberOf(ipv6: string): string {
  const { address } = new SocketAddress({ address: ipv6, family: 'ipv6' });
  if (address.includes('.')) return address.slice(address.lastIndexOf(':') + 1);
  const [head = [], tail = []] = address.split('::').map((half) => half.split(':').filter(Boolean));
  const groups = [...head, ...Array<string>(8 - head.length - tail.length).fill('0'), ...tail];
  return `${groups.slice(0, 4).join(':')}::/64`;
}
