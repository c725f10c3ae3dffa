import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { protocol } from 'electron';
import { contentType } from 'mime-types';
import { fileResponse } from '../shared-kernel/files/file-response';
import { DESKTOP_ORIGIN } from '../shared-kernel/ipc/desktop-bridge';
import type { FileStoreApi } from '../shared-kernel/ipc/file-store-contract';
import { ATTACHMENT_URL_BASE } from '../shared-kernel/ipc/shell-contract';

export const PAGE_URL = `${DESKTOP_ORIGIN}/index.html`;

/** Attachments can be shown but never run or fetched, and the only ways out are to servers and peers. */
const CONTENT_SECURITY_POLICY = [
  "default-src 'none'",
  "script-src 'self' 'wasm-unsafe-eval'",
  "style-src 'self' 'unsafe-inline'",
  "font-src 'self'",
  "img-src 'self' ferry-file: blob: data:",
  'media-src ferry-file: blob:',
  'connect-src ws: wss: http: https:',
  "base-uri 'none'",
  "form-action 'none'",
  "frame-ancestors 'none'",
].join('; ');

/** Call before the app is ready. */
export function declareProtocols(): void {
  protocol.registerSchemesAsPrivileged([
    { scheme: 'ferry-app', privileges: { standard: true, secure: true } },
    { scheme: 'ferry-file', privileges: { standard: true, secure: true, stream: true } },
  ]);
}

async function pageResponse(pageDir: string, url: string): Promise<Response> {
  const [, folder = '', name] = /^ferry-app:\/\/app\/(assets\/)?(\w[\w.@-]*)$/.exec(url) ?? [];
  const body = name && (await readFile(join(pageDir, folder, name)).catch(() => undefined));
  if (!name || !body) return new Response(null, { status: 404 });
  const type = contentType(name) || 'application/octet-stream';
  return new Response(body, {
    headers: {
      'content-type': type,
      'content-security-policy': CONTENT_SECURITY_POLICY,
      'x-content-type-options': 'nosniff',
    },
  });
}

export function handleProtocols(pageDir: string, store: FileStoreApi): void {
  protocol.handle('ferry-app', ({ url }) => pageResponse(pageDir, url));
  protocol.handle('ferry-file', (request) => fileResponse(ATTACHMENT_URL_BASE, request, store['read-file-chunk']));
}
