import { configure, Namespaces, nft, run, UDP_LANE_PACKETS } from './namespaces';

/** From a range reserved for documentation. */
const NETWORK = '198.51.100';
export const NEAR_ADDRESS = `${NETWORK}.1`;
export const CABLE_SERVER_PORT = 8080;

/** Two computers on one link, joined to nothing else. The server, if any, runs on the near one. */
export class Cable extends Namespaces {
  readonly near = this.addNamespace('near');
  readonly far = this.addNamespace('far');
  /** Holds the ports `near` and `far`, each in a bridge of its own, to be joined by `plugIn` or by a slower wire. */
  readonly middle = this.addNamespace('middle');

  constructor() {
    super();
    for (const [index, end] of (['near', 'far'] as const).entries()) {
      configure(
        this.middle,
        `link add name ${end} type veth peer name eth0 netns ${this[end]}`,
        `link add name ${end}-bridge type bridge`,
        `link set dev ${end} master ${end}-bridge up`,
        `link set dev ${end}-bridge up`,
      );
      configure(
        this[end],
        `address add ${NETWORK}.${index + 1}/24 dev eth0`,
        'link set dev eth0 addrgenmode none',
        'link set dev eth0 up',
      );
      nft(this[end], 'table inet wall { chain input { type filter hook input priority filter; }; }');
    }
  }

  plugIn(): this {
    configure(this.middle, 'link set dev far master near-bridge');
    return this;
  }

  /** Packets vanish, and neither computer is told. */
  unplug(): void {
    configure(this.middle, 'link set dev far master far-bridge');
  }

  /** One computer drops TCP from the other, but for the server's: connections that the other opens, or all of it. */
  blockTcp(end: 'near' | 'far', what: 'incoming' | 'all'): void {
    const rules = [
      `tcp sport ${CABLE_SERVER_PORT} accept`,
      `tcp dport ${CABLE_SERVER_PORT} accept`,
      `${what === 'incoming' ? 'tcp flags == syn' : 'ip protocol tcp'} drop`,
    ];
    nft(this[end], rules.map((rule) => `add rule inet wall input iifname "eth0" ${rule}`).join('\n'));
  }

  /** WebRTC's packets still pass. */
  blockUdpLane(): void {
    nft(this.far, `add rule inet wall input ${UDP_LANE_PACKETS} drop`);
  }

  moveFarEnd(): void {
    configure(this.far, 'address flush dev eth0', `address add ${NETWORK}.77/24 dev eth0`);
  }

  /** Every byte that has reached the far computer. */
  receivedFar(): number {
    return JSON.parse(run(`ip -n ${this.far} -s -j link show dev eth0`))[0].stats64.rx.bytes;
  }

  /** Open or listening TCP sockets, other than on loopback or the server's. */
  tcpSockets(end: 'near' | 'far'): string[] {
    const lines = run(`ip netns exec ${this[end]} ss -Htn state listening state established`).split('\n');
    return lines.filter((line) => line && !line.includes('127.0.0.1') && !line.includes(`:${CABLE_SERVER_PORT}`));
  }
}
