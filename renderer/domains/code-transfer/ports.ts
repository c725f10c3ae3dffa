import type { Observable } from 'rxjs';
import type { IceServer } from '../../../shared-kernel/wire/signaling';
import type { ConnectionPath, Fingerprints, ServerAccess } from '../network/ports';

/** An open, reliable, ordered data channel to the other end. */
export interface Channel {
  /** Completes when the connection has gone. */
  readonly frames$: Observable<Uint8Array>;
  readonly maxFrameBytes: number;
  send(frame: Uint8Array<ArrayBuffer>): void;
  /** Resolves when the channel can take another chunk, by its water marks, or has closed. */
  room(): Promise<void>;
  fingerprints(): Fingerprints;
  /** Those that it was made with, for further connections to the same end. */
  iceServers(): readonly IceServer[];
  health(): Promise<ConnectionPath & { connected: boolean; bufferedBytes: number }>;
  /** Gives what has been sent a grace period to arrive. */
  close(): void;
}

/** A code that is held on a server, and taken again whenever the server comes back. */
export interface Listener {
  readonly channels$: Observable<Channel>;
  readonly online$: Observable<boolean>;
  /** For when this computer's address may have changed, which a socket can take minutes to notice. */
  refresh(): void;
  /** Gives up the code. Open channels stay open. */
  close(): void;
}

/** Failures are FerryErrors of the kinds `code-taken`, `network` and `protocol`. */
export interface CodeNetwork {
  listen(access: ServerAccess, code: string): Promise<Listener>;
  dial(access: ServerAccess, code: string): Promise<Channel>;
}
