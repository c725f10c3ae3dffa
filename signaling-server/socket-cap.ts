import type { Server, Socket } from 'node:net';
import type { ServerLimits } from './server-limits';

/** Leaves room beside each client's WebSocket for a page that is loading, or a socket that is being refused. */
const SOCKETS_PER_CLIENT = 2;

/** Counts TCP sockets from their first moment, where `Admission` sees only those that become WebSockets. */
export function capSockets(server: Server, limits: ServerLimits): void {
  const open = new Map<string | undefined, number>();
  server.maxConnections = SOCKETS_PER_CLIENT * limits.maxConnections;
  server.on('connection', (socket: Socket) => {
    const address = socket.remoteAddress;
    const count = (change: number): number => {
      const now = (open.get(address) ?? 0) + change;
      if (now === 0) open.delete(address);
      else open.set(address, now);
      return now;
    };
    socket.once('close', () => count(-1));
    if (count(1) > SOCKETS_PER_CLIENT * limits.maxConnectionsPerAddress) socket.destroy();
  });
}
