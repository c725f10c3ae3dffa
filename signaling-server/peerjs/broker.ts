import { EventEmitter } from 'node:events';
import { createServer } from 'node:http';
import type { WebSocketServer } from 'ws';

/** What the PeerJS server needs of a WebSocket, with the events `message` and `close`. */
export interface BrokerSocket extends EventEmitter {
  send(text: string): void;
  close(): void;
}

/** An offer for a code that nobody holds is kept this long, so a mistyped code is reported within two seconds. */
const EXPIRE_MS = 1000;

/** The `peer` package starts timers that can't be stopped, so a server that closes leaves its broker to the next. */
const spare: Promise<EventEmitter>[] = [];

async function startBroker(): Promise<EventEmitter> {
  const { ExpressPeerServer } = await import('peer');
  const sockets = new EventEmitter();
  // It starts when one Express app mounts it, and it is given sockets only by us: neither is ever listening.
  const unused = createServer();
  ExpressPeerServer(unused).use(
    ExpressPeerServer(unused, {
      allow_discovery: false,
      concurrent_limit: Infinity,
      expire_timeout: EXPIRE_MS,
      cleanup_out_msgs: EXPIRE_MS / 2,
      createWebSocketServer: () => sockets as WebSocketServer,
    }),
  );
  return sockets;
}

/** The PeerJS server, loaded when its first client comes. */
export class Broker {
  private sockets?: Promise<EventEmitter>;

  /** `url` has PeerJS's `key`, `id` and `token` in its query. */
  async admit(socket: BrokerSocket, url: string, isOpen: () => boolean): Promise<void> {
    const sockets = await (this.sockets ??= spare.pop() ?? startBroker());
    if (isOpen()) sockets.emit('connection', socket, { url });
  }

  /** For once all of its sockets have closed. */
  release(): void {
    if (this.sockets) spare.push(this.sockets);
    this.sockets = undefined;
  }
}
