import { createServer, type IncomingMessage, STATUS_CODES } from 'node:http';
import type { BlockList } from 'node:net';
import type { Duplex } from 'node:stream';
import { type WebSocket, WebSocketServer } from 'ws';
import { MAX_SIGNALING_FRAME_BYTES } from '../shared-kernel/limits';
import { pathOf } from '../shared-kernel/servers/request-path';
import type { ServerEnvelope } from '../shared-kernel/wire/signaling';
import { Admission } from './admission';
import { Client, type ClientContext, CLOSE_POLICY_VIOLATION } from './client';
import { clientAddress } from './client-address';
import { httpRoutes } from './http-routes';
import type { IceOptions } from './ice-servers';
import { listen } from './listen';
import { isFromAnotherPage } from './origin-check';
import { PEERJS_SOCKET_PATH, PeerJsGate } from './peerjs/peerjs-gate';
import type { ServerEvent } from './server-event';
import { DEFAULT_LIMITS, EMBEDDED_LIMITS, type ServerLimits } from './server-limits';
import { capSockets } from './socket-cap';
import { type Cluster, Topics } from './topics';

const CLOSE_GOING_AWAY = 1001;
/** How long a client has to answer a close before its socket is cut. */
const CLOSE_TIMEOUT_MS = 2000;
const REQUEST_TIMEOUT_MS = 15_000;

export interface SignalingServerOptions {
  host: string;
  port: number;
  version: string;
  /** The built web client, to serve at `/`. */
  webRoot?: string;
  /** When set, a client must give it in its hello. */
  token?: string;
  ice?: IceOptions;
  /** Whether the PeerJS server for transfer codes is mounted. It is unless this is false. */
  codes?: boolean;
  /**
   * It runs inside a desktop app, with no token, within reach of any site that a person on the network visits. So it has
   * smaller limits and refuses other pages. A standalone server admits them, since an invite may name any server.
   */
  embedded?: boolean;
  limits?: Partial<ServerLimits>;
  /** Proxies whose `X-Forwarded-For` is believed. */
  trustedProxies?: BlockList;
  joinCluster?: (topics: Topics) => Cluster & { close(): Promise<void> };
  onEvent?: (event: ServerEvent) => void;
}

export interface SignalingServer {
  port: number;
  topicCount(): number;
  /** Tells every client that the server is going away, and resolves when all of them have gone. */
  close(): Promise<void>;
}

export async function startSignalingServer(options: SignalingServerOptions): Promise<SignalingServer> {
  const { version, webRoot, token, ice = { stunUrls: [] }, onEvent: report = () => undefined } = options;
  const limits = { ...(options.embedded ? EMBEDDED_LIMITS : DEFAULT_LIMITS), ...options.limits };
  const refuses = options.embedded ? isFromAnotherPage : () => false;
  const topics = new Topics(limits.framesPerSecond);
  const context: ClientContext = { topics, limits, ice, token, report };
  const admission = new Admission(limits);
  const clients = new Set<Client>();
  const peerjs = options.codes === false ? undefined : new PeerJsGate({ ...context, admission });

  function accept(socket: WebSocket, request: IncomingMessage, stream: Duplex): void {
    const forwardedFor = String(request.headers['x-forwarded-for'] ?? '');
    const address = clientAddress(request.socket.remoteAddress ?? '', forwardedFor, options.trustedProxies);
    if (pathOf(request) === PEERJS_SOCKET_PATH) return peerjs?.accept(socket, request.url ?? '', address);
    const ticket = admission.admit(address, performance.now());
    if ('code' in ticket) {
      // A page can't read the status of a failed upgrade, so the reason goes in a frame.
      report({ type: 'refused', address, code: ticket.code });
      socket.on('error', () => socket.terminate());
      socket.send(JSON.stringify({ type: 'error', ...ticket } satisfies ServerEnvelope));
      return socket.close(CLOSE_POLICY_VIOLATION, ticket.code);
    }
    const client = new Client({ socket, stream, address, addressFrames: ticket.frames }, context);
    clients.add(client);
    socket.on('close', () => {
      clients.delete(client);
      ticket.release();
    });
  }

  const socketOptions = { noServer: true, maxPayload: MAX_SIGNALING_FRAME_BYTES, closeTimeout: CLOSE_TIMEOUT_MS };
  const sockets = new WebSocketServer(socketOptions);
  const http = createServer(
    { requestTimeout: REQUEST_TIMEOUT_MS, connectionsCheckingInterval: limits.heartbeatMs },
    httpRoutes({ version, webRoot, ice, tokenRequired: token !== undefined, codes: peerjs !== undefined, refuses }),
  );
  // Behind a standalone server's proxy, every socket comes from one address.
  if (options.embedded) capSockets(http, limits);
  http.on('upgrade', (request, stream, head) => {
    // Before admission, or a page could use up the allowance of the address that it shares with the app.
    if (refuses(request)) return refuseUpgrade(stream, 403);
    const path = pathOf(request);
    if (path !== '/ws' && !(peerjs && path === PEERJS_SOCKET_PATH)) return refuseUpgrade(stream, 404);
    sockets.handleUpgrade(request, stream, head, (socket) => accept(socket, request, stream));
  });

  const port = await listen(http, options.host, options.port);
  http.on('error', (error) => report({ type: 'fault', error }));
  const cluster = options.joinCluster?.(topics);
  topics.cluster = cluster;
  const heartbeat = setInterval(() => {
    for (const client of clients) client.heartbeat();
    admission.forgetIdle(performance.now());
    peerjs?.forgetIdle(performance.now());
  }, limits.heartbeatMs);

  return {
    port,
    topicCount: () => topics.size,
    async close() {
      clearInterval(heartbeat);
      const closed = Promise.all([http, sockets].map((server) => new Promise((resolve) => server.close(resolve))));
      for (const socket of sockets.clients) socket.close(CLOSE_GOING_AWAY, 'The server is shutting down.');
      const deadline = setTimeout(() => http.closeAllConnections(), CLOSE_TIMEOUT_MS);
      await closed;
      clearTimeout(deadline);
      peerjs?.close();
      await cluster?.close();
    },
  };
}

function refuseUpgrade(stream: Duplex, status: number): void {
  stream.on('error', () => stream.destroy());
  const head = `HTTP/1.1 ${status} ${STATUS_CODES[status]}\r\nConnection: close\r\nContent-Length: 0\r\n\r\n`;
  stream.end(head, () => stream.destroy());
}
