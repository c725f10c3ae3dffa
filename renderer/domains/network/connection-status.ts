export interface RoomStatus {
  /** The signaling server. People who are already connected stay connected while it is away. */
  server: 'connecting' | 'online' | 'unreachable' | 'unauthorized' | 'room-full' | 'busy';
  /** People whom the server sees, but whom no connection has reached. */
  unreachablePeers: number;
  /** Whether the server offers a TURN relay for such people. */
  hasTurn: boolean;
}

export interface CheckResult {
  outcome: 'ok' | 'failed' | 'absent';
  /** A sentence or two in plain words, with what to do about it. */
  detail: string;
}

export interface ConnectionReport {
  server: CheckResult;
  stun: CheckResult;
  turn: CheckResult;
}
