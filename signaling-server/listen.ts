import { once } from 'node:events';
import type { Server } from 'node:http';
import type { AddressInfo } from 'node:net';

/** After a restart every client returns within seconds, which would overflow Node's default queue of 511. */
const BACKLOG = 4096;

/** Resolves with the port that was bound, or rejects with the system's error. */
export async function listen(server: Server, host: string, port: number): Promise<number> {
  await once(server.listen({ host, port, backlog: BACKLOG }), 'listening');
  return (server.address() as AddressInfo).port;
}
