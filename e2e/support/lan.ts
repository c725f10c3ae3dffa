import { configure, Namespaces } from './namespaces';

/** From a range reserved for documentation. */
const NETWORK = '192.0.2';
export const HUB_ADDRESS = `${NETWORK}.1`;

/** Computers on one switch, joined to nothing else. The switch itself has an address, for a server. */
export class Lan extends Namespaces {
  readonly hub = this.addNamespace('hub');
  readonly hosts: string[];

  constructor(count: number) {
    super();
    for (const bridge of ['mainland', 'island'])
      configure(this.hub, `link add name ${bridge} type bridge`, `link set dev ${bridge} up`);
    // A bridge otherwise takes the address of one of its ports, and changes it when that port leaves.
    configure(
      this.hub,
      'link set dev mainland address 02:00:00:00:00:01',
      `address add ${HUB_ADDRESS}/24 dev mainland`,
    );
    this.hosts = Array.from({ length: count }, (_, index) => {
      const netns = this.addNamespace(`host${index}`);
      configure(
        this.hub,
        `link add name port${index} type veth peer name eth0 netns ${netns}`,
        `link set dev port${index} master mainland up`,
      );
      configure(
        netns,
        `address add ${NETWORK}.${10 + index}/24 dev eth0`,
        'link set dev eth0 addrgenmode none',
        'link set dev eth0 up',
      );
      return netns;
    });
  }

  /** These can then reach each other and nobody else. An empty list heals the network. */
  partition(island: readonly number[]): void {
    configure(
      this.hub,
      ...this.hosts.map(
        (_, index) => `link set dev port${index} master ${island.includes(index) ? 'island' : 'mainland'}`,
      ),
    );
  }
}
