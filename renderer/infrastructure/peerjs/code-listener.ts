import type { Peer } from 'peerjs';
import { BehaviorSubject, Subject } from 'rxjs';
import { MAX_CONNECTION_ATTEMPTS, REDIAL_MS } from '../../../shared-kernel/dgdtp/limits';
import type { Channel, Listener } from '../../domains/code-transfer/ports';
import type { FairPool } from '../../domains/network/fair-pool';
import type { FrameConnection } from './frame-connection';
import { CONNECT_TIMEOUT_MS, SERVER_TIMEOUT_MS } from './open-peer';
import { PeerJsChannel } from './peerjs-channel';

/** The sender's machine limits the connections that open. This bounds those that never do. */
const MAX_OPENING = 2 * MAX_CONNECTION_ATTEMPTS;

/** Holds a code on the server, and answers those who call it. `Sending` owns it, until its transfer ends. */
export class CodeListener implements Listener {
  readonly channels$ = new Subject<Channel>();
  readonly online$ = new BehaviorSubject(true);
  private readonly opening = new Set<FrameConnection>();
  private retry?: ReturnType<typeof setTimeout>;

  constructor(
    private readonly peer: Peer,
    private readonly places: FairPool,
  ) {
    peer.on('connection', (connection) => this.answer(connection as FrameConnection));
    peer.on('open', () => {
      clearTimeout(this.retry);
      this.online$.next(true);
    });
    peer.on('disconnected', () => {
      this.online$.next(false);
      this.later(REDIAL_MS, () => this.reconnect());
    });
  }

  refresh(): void {
    this.peer.disconnect();
    this.reconnect();
  }

  close(): void {
    clearTimeout(this.retry);
    this.peer.removeAllListeners().disconnect();
    for (const connection of this.opening) connection.close();
    this.opening.clear();
  }

  private reconnect(): void {
    this.peer.reconnect();
    // A server that still holds our old socket takes the new one in silence. Closing it frees the code for the next try.
    this.later(SERVER_TIMEOUT_MS, () => this.peer.disconnect());
  }

  private later(delayMs: number, action: () => void): void {
    clearTimeout(this.retry);
    this.retry = setTimeout(action, delayMs);
  }

  private answer(connection: FrameConnection): void {
    const giveUp = (one: FrameConnection): void => void (this.opening.delete(one) && one.close());
    const [oldest] = this.opening;
    if (oldest && this.opening.size >= MAX_OPENING) giveUp(oldest);
    if (!connection.takePlace(this.places, this.peer.id)) return queueMicrotask(() => connection.close());
    this.opening.add(connection);
    setTimeout(() => giveUp(connection), CONNECT_TIMEOUT_MS);
    connection.once('open', () => {
      this.opening.delete(connection);
      this.channels$.next(new PeerJsChannel(connection, 'answerer'));
    });
  }
}
