import { once } from 'node:events';
import type { IncomingMessage, RequestListener, ServerResponse } from 'node:http';
import type { Logger } from 'pino';
import { FerryError, problem } from '../shared-kernel/errors/ferry-error';
import type { Problem } from '../shared-kernel/errors/problem';
import { parseJson } from '../shared-kernel/json';
import { KIB } from '../shared-kernel/limits';
import { decodeFragment } from '../shared-kernel/relay/fragment';
import { frameHead, LENGTH_BYTES, readFrames } from '../shared-kernel/relay/frames';
import { BUNDLE_HEADER, bundleSchema, DOWNLOAD_PATH, idsSchema, RPC_PATH } from '../shared-kernel/relay/protocol';
import { TTL_HEADER, ttlSchema, UPLOAD_PATH } from '../shared-kernel/relay/protocol';
import {
  MAX_BATCH_BYTES,
  MAX_BATCH_FRAGMENTS,
  MAX_FRAGMENT_BYTES,
  MAX_LETTER_BYTES,
} from '../shared-kernel/relay/relay-limits';
import { pathOf } from '../shared-kernel/servers/request-path';
import { answerRpc } from './json-rpc';
import { leaseOf, methodsOf, type Services } from './methods';
import { refusalFor } from './refusal';
import { RequestBodies } from './request-bodies';

type Route = (request: IncomingMessage, response: ServerResponse) => Promise<void>;

/** Any page may call: nothing here rests on a cookie or on where a request comes from. */
const API_HEADERS = new Map([
  ['Access-Control-Allow-Origin', '*'],
  ['Access-Control-Allow-Headers', `authorization, content-type, ${BUNDLE_HEADER}, ${TTL_HEADER}`],
  ['Access-Control-Max-Age', '7200'],
  ['Cache-Control', 'no-store'],
  ['X-Content-Type-Options', 'nosniff'],
]);

function sendJson(response: ServerResponse, status: number, body: object): void {
  response.writeHead(status, { 'Content-Type': 'application/json' }).end(JSON.stringify(body));
}

/**
 * A thousandth of the TTL, and 10 s at most: renewing a bundle for each of an upload's batches would double the waits
 * for the disk. The answer gives the true expiry.
 */
function renewalSlackMs(ttlSeconds: number): number {
  return Math.min(10_000, ttlSeconds);
}

function invalid(cause: Problem): never {
  throw new FerryError(cause);
}

function apiRoutes(services: Services, log: Logger): Map<string, Route> {
  const { fragments } = services;
  const methods = methodsOf(services);
  // Those who have shown a token have an allowance apart from everyone else's.
  const [bodies, uploads] = [new RequestBodies(), new RequestBodies()];

  const rpc: Route = async (request, response) => {
    const answer = await answerRpc(methods, await bodies.text(request, response, 1.5 * MAX_LETTER_BYTES), log);
    if (answer) sendJson(response, 200, answer);
    else response.writeHead(204).end();
  };

  const upload: Route = async (request, response) => {
    const { authorization = '', [BUNDLE_HEADER]: bundle, [TTL_HEADER]: ttl } = request.headers;
    const lease = leaseOf(
      services,
      authorization.replace(/^Bearer /i, ''),
      bundleSchema.safeParse(bundle).data ?? invalid(problem('invalid.bundle-header', { header: BUNDLE_HEADER })),
      parseJson(ttlSchema, String(ttl)) ?? invalid(problem('invalid.ttl-header', { header: TTL_HEADER })),
    );
    const batch = [];
    for await (const bytes of readFrames(uploads.chunks(request, response, MAX_BATCH_BYTES))) {
      if (!decodeFragment(bytes)) invalid(problem('invalid.upload-frame', { number: batch.length + 1 }));
      if (batch.push(bytes) > MAX_BATCH_FRAGMENTS)
        invalid(problem('invalid.upload-count', { limit: MAX_BATCH_FRAGMENTS }));
    }
    sendJson(response, 200, await fragments.put(lease, batch, renewalSlackMs(lease.ttlSeconds)));
  };

  const download: Route = async (request, response) => {
    const ids =
      parseJson(idsSchema, await bodies.text(request, response, 32 * KIB)) ??
      invalid(problem('invalid.download-ids', { limit: MAX_BATCH_FRAGMENTS }));
    response.writeHead(200, { 'Content-Type': 'application/octet-stream' });
    // One buffer serves every fragment: fresh memory for each kept the garbage collector busier than the sending.
    const frame = Buffer.allocUnsafe(LENGTH_BYTES + MAX_FRAGMENT_BYTES);
    const closed = once(response, 'close').catch(() => undefined);
    for (const id of ids) {
      const length = await fragments.readInto(id, frame.subarray(LENGTH_BYTES));
      if (response.destroyed) return;
      frame.set(frameHead(length));
      await Promise.race([
        closed,
        new Promise((sent) => response.write(frame.subarray(0, LENGTH_BYTES + length), sent)),
      ]);
    }
    response.end();
  };

  return new Map([
    ['/', rpc],
    [RPC_PATH, rpc],
    [UPLOAD_PATH, upload],
    [DOWNLOAD_PATH, download],
  ]);
}

export function httpRoutes(services: Services, webClient: RequestListener, log: Logger): RequestListener {
  const routes = apiRoutes(services, log);
  return (request, response) => {
    const path = pathOf(request);
    const reads = request.method === 'GET' || request.method === 'HEAD';
    if (reads && path !== '/healthz') return webClient(request, response);
    response.setHeaders(API_HEADERS);
    if (reads) return sendJson(response, 200, { status: 'ok' });
    if (request.method === 'OPTIONS') return void response.writeHead(204).end();
    const route = request.method === 'POST' ? routes.get(path) : undefined;
    if (!route) return sendJson(response, 404, { reason: 'invalid', message: 'There is no such route.' });
    route(request, response).catch((error: unknown) => {
      // A client that hangs up, as one does when it pauses a download, is no fault.
      if (response.headersSent || response.destroyed) return void response.destroy();
      const { status, reason, message } = refusalFor(error, log);
      sendJson(response, status, { reason, message });
      request.resume();
    });
  };
}
