import { randomUUID } from 'node:crypto';
import type { IncomingMessage, RequestListener, ServerResponse } from 'node:http';
import sirv from 'sirv';
import { PEERJS_PATH } from '../shared-kernel/dgdtp/broker';
import { pathOf } from '../shared-kernel/servers/request-path';
import { SECURITY_HEADERS } from '../shared-kernel/servers/security-headers';
import { SIGNALING_VERSION } from '../shared-kernel/wire/signaling';
import { type IceOptions, publicIceServers } from './ice-servers';
import { PEERJS_ID_PATH } from './peerjs/peerjs-gate';

/** Dropgate's clients refuse a server whose `version` has another major number than their own. */
const DROPGATE_API_LEVEL = '3.0.13';

export interface RouteOptions {
  version: string;
  webRoot: string | undefined;
  ice: IceOptions;
  tokenRequired: boolean;
  codes: boolean;
  refuses(request: IncomingMessage): boolean;
}

export function httpRoutes(options: RouteOptions): RequestListener {
  const documents = new Map<string, object>([
    ['/healthz', { status: 'ok' }],
    ['/api/info', serverInfo(options)],
  ]);
  const webClient = options.webRoot === undefined ? undefined : webClientRoute(options.webRoot);

  return (request, response) => {
    response.setHeaders(SECURITY_HEADERS);
    const path = pathOf(request);
    const document = documents.get(path);
    const wantsPeerId = options.codes && path === PEERJS_ID_PATH;
    if (document || wantsPeerId) {
      if (options.refuses(request)) return answer(response, 403, 'This server does not answer other web pages.');
      // The desktop app's origin is a scheme of its own, and none of these holds a secret.
      response.setHeader('Access-Control-Allow-Origin', '*').setHeader('Access-Control-Allow-Headers', '*');
      response.setHeader('Cross-Origin-Resource-Policy', 'cross-origin').setHeader('Cache-Control', 'no-store');
      if (request.method === 'OPTIONS') return void response.writeHead(204).end();
    }
    if (request.method !== 'GET' && request.method !== 'HEAD') {
      return answer(response.setHeader('Allow', 'GET, HEAD'), 405, 'Only GET and HEAD are allowed.');
    }
    if (document) return void response.setHeader('Content-Type', 'application/json').end(JSON.stringify(document));
    if (wantsPeerId) return void response.setHeader('Content-Type', 'text/plain').end(randomUUID());
    if (path === '/ws') return answer(response.setHeader('Upgrade', 'websocket'), 426, 'This is a WebSocket address.');
    if (webClient) return webClient(request, response);
    answer(response, 404, 'This Ferry server has no web client. Open your invite in the Ferry app.');
  };
}

function serverInfo({ version, webRoot, ice, tokenRequired, codes }: RouteOptions): object {
  return {
    name: 'Ferry',
    version: DROPGATE_API_LEVEL,
    ferry: { version, signalingVersion: SIGNALING_VERSION, tokenRequired },
    capabilities: {
      upload: { enabled: false },
      p2p: { enabled: codes, peerjsPath: PEERJS_PATH, iceServers: publicIceServers(ice) },
      webUI: { enabled: webRoot !== undefined },
    },
  };
}

function webClientRoute(webRoot: string): RequestListener {
  const files = sirv(webRoot, {
    // Looks at the disk for each request. A list made at start would crash the server once an upgrade removed a file.
    dev: true,
    etag: true,
    single: true,
    ignores: ['^/(api|assets|local|metrics|peerjs)(/|$)', '\\.\\w+$'],
    setHeaders: (response, path) => {
      // The names of these files hold a hash of their content.
      if (path.startsWith('/assets/')) response.setHeader('Cache-Control', 'public, max-age=31536000, immutable');
    },
  });
  return (request, response) => {
    // sirv throws on a range that ends before it starts, and no file of the web client needs ranges.
    delete request.headers.range;
    files(request, response, () => answer(response, 404, 'Not found.'));
  };
}

function answer(response: ServerResponse, status: number, text: string): void {
  response.writeHead(status, { 'Content-Type': 'text/plain; charset=utf-8' }).end(`${text}\n`);
}
