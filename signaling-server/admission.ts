import { CLIENT_ALLOWANCES_PER_ADDRESS, CLIENT_BURST_SECONDS, type ServerLimits } from './server-limits';
import { TokenBucket } from './token-bucket';

/** Seconds in which an address may replace all of its connections once. */
const RECONNECT_SECONDS = 10;
const RECONNECT_BURST_SECONDS = 60;

interface AddressUse {
  connections: number;
  attempts: TokenBucket;
  frames: TokenBucket;
}

export interface Ticket {
  /** Shared by every client at the address. It outlives them, so that reconnecting does not refill it. */
  frames: TokenBucket;
  release(): void;
}

export interface Refusal {
  code: 'too-many-connections' | 'rate-limited';
  message: string;
}

/** Decides who may connect, by the server's total and by each address's share. A server has one until it closes. */
export class Admission {
  private readonly addresses = new Map<string, AddressUse>();
  private connections = 0;

  constructor(private readonly limits: ServerLimits) {}

  admit(address: string, now: number): Ticket | Refusal {
    const { maxConnections, maxConnectionsPerAddress } = this.limits;
    if (this.connections >= maxConnections) {
      return { code: 'too-many-connections', message: `This server is at its limit of ${maxConnections} connections.` };
    }
    const use = this.useOf(address);
    if (use.connections >= maxConnectionsPerAddress) {
      const message = `This server allows ${maxConnectionsPerAddress} connections from one address.`;
      return { code: 'too-many-connections', message };
    }
    if (!use.attempts.take(1, now)) {
      return { code: 'rate-limited', message: 'This address is connecting too often. Try again shortly.' };
    }
    const count = (change: number): void => {
      use.connections += change;
      this.connections += change;
    };
    count(1);
    return { frames: use.frames, release: () => count(-1) };
  }

  forgetIdle(now: number): void {
    for (const [address, use] of this.addresses) {
      if (use.connections === 0 && use.attempts.isFull(now) && use.frames.isFull(now)) this.addresses.delete(address);
    }
  }

  private useOf(address: string): AddressUse {
    const use = this.addresses.get(address) ?? {
      connections: 0,
      attempts: new TokenBucket(this.limits.maxConnectionsPerAddress / RECONNECT_SECONDS, RECONNECT_BURST_SECONDS),
      frames: new TokenBucket(this.limits.framesPerSecond * CLIENT_ALLOWANCES_PER_ADDRESS, CLIENT_BURST_SECONDS),
    };
    this.addresses.set(address, use);
    return use;
  }
}
