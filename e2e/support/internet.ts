import { configure, Namespaces, nft, run, UDP_LANE_PACKETS } from './namespaces';

/** From a range reserved for documentation: public as far as coturn and Chromium can tell, and nobody's. */
const PUBLIC_NETWORK = '203.0.113';
export const SERVICES_ADDRESS = `${PUBLIC_NETWORK}.1`;

/** A computer behind a home router. Start a program on it with `{ netns }`. */
export interface Home {
  netns: string;
  router: string;
  /** The router's, as other homes see it. */
  address: string;
  /** Bytes that the router has passed inward, from the services' address and from other homes, some by the UDP lane. */
  received(): { fromServices: number; fromHomes: number; byUdpLane: number };
  /** From now on the router passes nothing from another home. */
  blockOtherHomes(): void;
  /** From now on the router passes no UDP at all, like a strict office firewall. */
  blockUdp(): void;
  /** The router drops the UDP lane's packets and passes WebRTC's, until the function given back is called. */
  blockUdpLane(): () => void;
  /** From now on the router picks a new port for each destination, as many carriers' NATs do. */
  changePorts(): void;
  /** The router passes inward even what nobody asked for, until the function given back is called. */
  forwardPorts(protocol: 'tcp' | 'udp'): () => void;
  /** The line carries no larger packet. Either the router says so, or they vanish beyond it. */
  limitPacketSize(bytes: number, how: 'reported' | 'silently'): void;
  /** The provider gives the router another address. */
  changeAddress(): void;
  /** Sends this home's connections for one port to another, as a load balancer picks an instance. */
  steer(fromPort: number, toPort: number): void;
}

// Without the input chain, a packet that arrives before its hole is punched takes the port that the hole needs.
const ROUTER_RULES = `
  table ip router {
    counter services {}
    counter homes {}
    counter lane {}
    chain translate { type nat hook postrouting priority srcnat; oifname "wan" masquerade; }
    chain steer { type nat hook prerouting priority dstnat; }
    chain forwarded { type nat hook prerouting priority dstnat; }
    chain input { type filter hook input priority filter; iifname "wan" drop; }
    chain blocked {}
    chain no_lane {}
    chain forward {
      type filter hook forward priority filter; policy drop;
      jump blocked
      jump no_lane
      iifname "lan" accept
      ${UDP_LANE_PACKETS} counter name lane
      ct state established,related ip saddr ${SERVICES_ADDRESS} counter name services accept
      ct state established,related counter name homes accept
      ct status dnat counter name homes accept
    }
  }`;

/** A small internet of network namespaces, joined to nothing else: one public host, and homes behind NAT. */
export class Internet extends Namespaces {
  private homes = 0;
  /** The namespace of the public host, for servers, coturn and Redis. */
  readonly netns = this.addNamespace('public');

  constructor() {
    super();
    configure(
      this.netns,
      'link add name backbone type bridge',
      `address add ${SERVICES_ADDRESS}/24 dev backbone`,
      'link set dev backbone up',
      'link add name far-backbone type bridge',
      'link set dev far-backbone up',
    );
  }

  /** A home on `far-backbone` reaches nobody until a wire joins that bridge to `backbone`. */
  addHome(bridge: 'backbone' | 'far-backbone' = 'backbone'): Home {
    const number = ++this.homes;
    const router = this.addNamespace(`router${number}`);
    const netns = this.addNamespace(`home${number}`);
    const addressOf = (host: number): string => `${PUBLIC_NETWORK}.${host + number}`;
    const lan = `192.168.${number}`;
    configure(
      this.netns,
      `link add name line${number} type veth peer name wan netns ${router}`,
      `link set dev line${number} master ${bridge} up`,
    );
    configure(
      router,
      `link add name lan type veth peer name eth0 netns ${netns}`,
      `address add ${addressOf(10)}/24 dev wan`,
      `address add ${lan}.1/24 dev lan`,
      'link set dev wan up',
      'link set dev lan up',
      `route add default via ${SERVICES_ADDRESS}`,
    );
    configure(netns, `address add ${lan}.2/24 dev eth0`, 'link set dev eth0 up', `route add default via ${lan}.1`);
    run(`ip netns exec ${router} sysctl -qw net.ipv4.ip_forward=1`);
    nft(router, ROUTER_RULES);

    const count = (name: string): number =>
      Number(/bytes (\d+)/.exec(run(`ip netns exec ${router} nft list counter ip router ${name}`))?.[1]);
    const block = (match: string): void => void nft(router, `add rule ip router blocked ${match} drop`);
    const forNow = (chain: string, rule: string): (() => void) => {
      nft(router, `add rule ip router ${chain} ${rule}`);
      return () => void nft(router, `flush chain ip router ${chain}`);
    };
    const home: Home = {
      netns,
      router,
      address: addressOf(10),
      received: () => ({ fromServices: count('services'), fromHomes: count('homes'), byUdpLane: count('lane') }),
      blockUdpLane: () => forNow('no_lane', `${UDP_LANE_PACKETS} drop`),
      changePorts: () => void nft(router, 'insert rule ip router translate oifname "wan" masquerade fully-random'),
      forwardPorts: (protocol) => forNow('forwarded', `iifname "wan" ip protocol ${protocol} dnat to ${lan}.2`),
      limitPacketSize: (bytes, how) => {
        if (how === 'reported') configure(router, `link set dev wan mtu ${bytes}`);
        else configure(this.netns, `link set dev line${number} mtu ${bytes}`);
      },
      changeAddress() {
        home.address = addressOf(100);
        const route = `route add default via ${SERVICES_ADDRESS}`;
        configure(router, 'address flush dev wan', `address add ${home.address}/24 dev wan`, route);
      },
      blockOtherHomes: () => block(`iifname "wan" ip saddr != ${SERVICES_ADDRESS}`),
      blockUdp: () => block('ip protocol udp'),
      steer: (from, to) =>
        void nft(router, `add rule ip router steer tcp dport ${from} dnat to ${SERVICES_ADDRESS}:${to}`),
    };
    return home;
  }
}
