import { MAX_MEMBERS_ONLINE, MIB } from '../shared-kernel/limits';

export interface ServerLimits {
  maxConnections: number;
  maxConnectionsPerAddress: number;
  maxTopicsPerConnection: number;
  /** What one client, or one topic, may keep up. Bursts and the allowance of an address are multiples of it. */
  framesPerSecond: number;
  /** A client with more than this waiting to be written to it is dropped. */
  maxBufferedBytes: number;
  /** How often clients are checked for silence. */
  heartbeatMs: number;
}

export const DEFAULT_LIMITS: ServerLimits = {
  maxConnections: 50_000,
  maxConnectionsPerAddress: 4 * MAX_MEMBERS_ONLINE,
  maxTopicsPerConnection: 256,
  framesPerSecond: 200,
  maxBufferedBytes: 4 * MIB,
  heartbeatMs: 5000,
};

/** Inside someone's desktop app: four full rooms, of which one may sit behind a NAT, and 128 MiB of queues at worst. */
export const EMBEDDED_LIMITS: ServerLimits = {
  ...DEFAULT_LIMITS,
  maxConnections: 4 * MAX_MEMBERS_ONLINE,
  maxConnectionsPerAddress: 1.5 * MAX_MEMBERS_ONLINE,
  maxBufferedBytes: MIB,
};

/** A client greets all its peers as it starts, with about ten signals for each. */
export const CLIENT_BURST_SECONDS = 200;
/** A full room whose members all connect together exchanges about 10,000 signals. */
export const TOPIC_BURST_SECONDS = 100;
/** A whole room may sit behind one NAT. */
export const CLIENT_ALLOWANCES_PER_ADDRESS = MAX_MEMBERS_ONLINE;
