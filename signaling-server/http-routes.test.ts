import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { get, type IncomingMessage } from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { localServer } from './testing/local-server';

async function siteWithWebClient() {
  const folder = mkdtempSync(join(tmpdir(), 'ferry-web-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const webRoot = join(folder, 'web');
  mkdirSync(join(webRoot, 'assets'), { recursive: true });
  writeFileSync(join(folder, 'private.txt'), 'private');
  writeFileSync(join(webRoot, 'index.html'), '<title>Ferry</title>');
  writeFileSync(join(webRoot, 'service-worker.js'), 'worker');
  writeFileSync(join(webRoot, 'assets/app-1a2b.js'), 'script');
  const { port } = await localServer({ webRoot });
  return { port, webRoot, open: (path: string, init?: RequestInit) => fetch(`http://127.0.0.1:${port}${path}`, init) };
}

it('describes itself to any origin, with no secret', async () => {
  const turn = { urls: ['turn:127.0.0.1'], secret: 'shared', ttlSeconds: 60 };
  const { port } = await localServer({ token: 'sesame', ice: { stunUrls: ['stun:127.0.0.1'], turn } });
  const info = await fetch(`http://127.0.0.1:${port}/api/info?fresh`);
  const health = await fetch(`http://127.0.0.1:${port}/healthz`);

  expect(await info.json()).toEqual({
    name: 'Ferry',
    version: '3.0.13',
    ferry: { version: '1.2.3', signalingVersion: 1, tokenRequired: true },
    capabilities: {
      upload: { enabled: false },
      p2p: { enabled: true, peerjsPath: '/peerjs', iceServers: [{ urls: ['stun:127.0.0.1'] }] },
      webUI: { enabled: false },
    },
  });
  expect(await health.json()).toEqual({ status: 'ok' });
  for (const { headers } of [info, health]) expect(headers.get('access-control-allow-origin')).toBe('*');
});

it('serves the web client with security headers, and lets only hashed files be cached', async () => {
  const { open } = await siteWithWebClient();
  const page = await open('/join');
  expect(await page.text()).toBe('<title>Ferry</title>');
  expect(page.headers.get('content-security-policy')).toMatch(/^default-src 'self';/);
  expect(page.headers.get('content-security-policy')).toContain("; script-src 'self' 'wasm-unsafe-eval';");
  expect(page.headers.get('x-content-type-options')).toBe('nosniff');
  expect(page.headers.get('access-control-allow-origin')).toBeNull();
  expect(page.headers.get('cache-control')).toBe('no-cache');
  expect((await open('/service-worker.js')).headers.get('cache-control')).toBe('no-cache');
  expect((await open('/assets/app-1a2b.js')).headers.get('cache-control')).toContain('immutable');
});

it('serves nothing else', async () => {
  const { port, open } = await siteWithWebClient();
  for (const path of [
    '/metrics',
    '/api/x',
    '/local/x',
    '/peerjs/id',
    '/../private.txt',
    '/%2e%2e/private.txt',
    '/%00.js',
    '/%.js',
  ]) {
    const response = await new Promise<IncomingMessage>((resolve) => get({ host: '127.0.0.1', port, path }, resolve));
    expect([path, response.resume().statusCode]).toEqual([path, 404]);
  }
  expect((await open('/', { method: 'POST' })).status).toBe(405);
  expect((await open('/ws')).status).toBe(426);
});

it('survives a backwards range, and a file that an upgrade has removed', async () => {
  const { webRoot, open } = await siteWithWebClient();
  expect(await (await open('/assets/app-1a2b.js', { headers: { Range: 'bytes=4-2' } })).text()).toBe('script');
  rmSync(join(webRoot, 'assets/app-1a2b.js'));
  expect((await open('/assets/app-1a2b.js')).status).toBe(404);
});
