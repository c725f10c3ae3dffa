import { execFileSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';

export function run(command: string, input?: string): string {
  const [program = '', ...args] = command.split(' ');
  return execFileSync(program, args, { input, encoding: 'utf8' });
}

export const configure = (netns: string, ...commands: string[]): string =>
  run(`ip -n ${netns} -batch -`, commands.join('\n'));
export const nft = (netns: string, rules: string): string => run(`ip netns exec ${netns} nft -f -`, rules);

/** For nft: the UDP lane's probes and packets. By their first byte, no STUN or DTLS packet is among them. */
export const UDP_LANE_PACKETS = 'meta l4proto udp @th,64,8 >= 0xf0';

/** Network namespaces that are made and removed together. */
export class Namespaces {
  private readonly prefix = `ferry-${randomBytes(3).toString('hex')}`;
  private readonly namespaces: string[] = [];

  remove(): void {
    for (const netns of this.namespaces) run(`ip netns delete ${netns}`);
  }

  protected addNamespace(name: string): string {
    const netns = `${this.prefix}-${name}`;
    run(`ip netns add ${netns}`);
    this.namespaces.push(netns);
    configure(netns, 'link set dev lo up');
    return netns;
  }
}
