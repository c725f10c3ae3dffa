import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import path from 'node:path';
import { build } from 'esbuild';

const PAGE = `<!doctype html><title>Ferry</title><body style="height: 100vh"><script type="module">
  import { openBrowserPlatform } from '/browser-platform.ts';
  window.opening = openBrowserPlatform();
</script>`;

async function bundle(file: string, format: 'esm' | 'iife'): Promise<string> {
  const entryPoints = [path.join(import.meta.dirname, '..', file)];
  const { outputFiles } = await build({ entryPoints, format, bundle: true, write: false });
  return outputFiles[0]?.text ?? '';
}

/** Serves the browser platform with no interface on it, for tests of what the interface can't provoke. */
export async function serveBarePage(): Promise<{ url: string; close(): void }> {
  const scripts = new Map([
    ['/browser-platform.ts', await bundle('browser-platform.ts', 'esm')],
    ['/store-worker.ts', await bundle('store/store-worker.ts', 'esm')],
    ['/service-worker.js', await bundle('service-worker.ts', 'iife')],
  ]);
  const server = createServer(({ url = '' }, response) => {
    if (url === '/') response.writeHead(200, { 'content-type': 'text/html' }).end(PAGE);
    else if (scripts.has(url)) response.writeHead(200, { 'content-type': 'text/javascript' }).end(scripts.get(url));
    else response.writeHead(404).end();
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  return { url: `http://127.0.0.1:${(server.address() as AddressInfo).port}/`, close: () => void server.close() };
}
