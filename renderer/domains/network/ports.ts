import type { Observable } from 'rxjs';
import type { RtcSignal } from '../../../shared-kernel/wire/peer-messages';
import type { IceServer } from '../../../shared-kernel/wire/signaling';
import type { CheckResult, ConnectionReport, RoomStatus } from './connection-status';

export interface ServerAccess {
  /** Addresses of one server, tried in turn. */
  servers: readonly string[];
  token?: string;
}

export type TopicEvent =
  | { type: 'status'; server: RoomStatus['server'] }
  /** Everyone else whom the server now sees, by socket id. */
  | { type: 'peers'; sockets: readonly string[] }
  | { type: 'signal'; from: string; payload: string };

/** A place in one topic on a signaling server, taken again after each reconnection. */
export interface Topic {
  send(to: string, payload: string): void;
  iceServers(): readonly IceServer[];
  leave(): void;
}

export interface ConnectionPath {
  /** Where ICE has reached the peer, unless that is through TURN or hidden. */
  address?: string;
  relayed: boolean;
  /** Absent until ICE has measured it. */
  roundTripMs?: number;
}

/** Of a connection's two DTLS certificates. Each is empty until it is known, and never changes after that. */
export interface Fingerprints {
  local: string;
  remote: string;
}

export interface ConnectionHandlers {
  onSignal(signal: RtcSignal): void;
  onOpen(): void;
  onClose(): void;
}

/** One RTCPeerConnection, with a channel for text and another for chunks, so that neither waits for the other. */
export interface Connection {
  readonly text$: Observable<string>;
  readonly chunks$: Observable<Uint8Array>;
  /** Only the first offer or answer counts: a connection is never renegotiated. */
  acceptSignal(signal: RtcSignal): void;
  sendText(text: string): void;
  /** Resolves when the channel can take another, by its water marks, or has closed. `frame` is then free again. */
  sendChunk(frame: Uint8Array<ArrayBuffer>): Promise<void>;
  fingerprints(): Fingerprints;
  path(): Promise<ConnectionPath>;
  close(): void;
}

/** The part of a connection that carries files. */
export type ChunkChannel = Pick<Connection, 'chunks$' | 'sendChunk' | 'path'>;

/** Tests the UDP lane with the ICE servers that the server has given. */
export type CheckUdp = (iceServers: readonly IceServer[]) => Promise<CheckResult>;

export interface Realtime {
  joinTopic(access: ServerAccess, topic: string, onEvent: (event: TopicEvent) => void): Topic;
  /** Throws if the system will not make another connection. */
  connect(role: 'offer' | 'answer', iceServers: readonly IceServer[], handlers: ConnectionHandlers): Connection;
  testConnection(access: ServerAccess, checkUdp?: CheckUdp): Promise<ConnectionReport>;
}

/** The embedded signaling server. */
export interface RoomHost {
  /** Starts it if need be. `local` is its address for this computer, and `shared` those for an invite. */
  start(): Promise<{ local: string; shared: string[] }>;
  stop(): Promise<void>;
  /** Those that `start` would share, if it has ever run. */
  addresses(): Promise<string[]>;
}
