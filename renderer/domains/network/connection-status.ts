import type { Problem } from '../../../shared-kernel/errors/problem';

/** Why there is no link to someone whom the server sees. A limit is that on an app's connections. */
export type Obstacle = 'unreachable' | 'our-limit' | 'their-limit';

export interface RoomStatus {
  /** The signaling server. People who are already connected stay connected while it is away. */
  server: 'connecting' | 'online' | 'unreachable' | 'unauthorized' | 'room-full' | 'busy';
  /** People whom the server sees, but whom no connection has reached. */
  unreachablePeers: number;
  /** People who wait because this app, or theirs, can open no more connections. */
  peersOverOurLimit: number;
  peersOverTheirLimit: number;
  /** Whether the server offers a TURN relay for those who can't be reached. */
  hasTurn: boolean;
}

export interface CheckResult {
  outcome: 'ok' | 'failed' | 'absent';
  /** What was found, and what to do about it. */
  detail: Problem;
}

export interface ConnectionReport {
  server: CheckResult;
  stun: CheckResult;
  turn: CheckResult;
  /** Absent in a browser, which has no lanes. */
  udp?: CheckResult;
}
