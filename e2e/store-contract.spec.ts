import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { build } from 'esbuild';
import { inCheckout } from '../scripts/lib/locations';
import { STORE_CONTRACT } from '../shared-kernel/store/testing/store-contract';
import { expect, test } from './support/fixtures';

/** Only a worker may write to OPFS in place. This one runs the case that it is sent, and answers with the outcome. */
const WORKER = `
  import { OpfsTree } from './renderer/infrastructure/browser/store/opfs-tree';
  import { OpfsVolume } from './renderer/infrastructure/browser/store/opfs-volume';
  import { runCase } from './shared-kernel/store/testing/store-contract';
  const volume = OpfsTree.open().then((tree) => new OpfsVolume(tree));
  const sha256 = async (bytes) => new Uint8Array(await crypto.subtle.digest('SHA-256', bytes));
  onmessage = async ({ data }) =>
    postMessage(await runCase(data, await volume, sha256).then(() => 'passed', (error) => error.stack ?? String(error)));
`;

test('OPFS keeps the store contract', async ({ launchBrowser }) => {
  const stdin = { contents: WORKER, resolveDir: inCheckout('.') };
  const script = (await build({ stdin, bundle: true, write: false })).outputFiles[0]?.text;
  const server = createServer(({ url }, response) => {
    if (url === '/worker.js') response.writeHead(200, { 'content-type': 'text/javascript' }).end(script);
    else response.writeHead(200, { 'content-type': 'text/html' }).end('<!doctype html><title>Store</title>');
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  try {
    const { page } = await launchBrowser({ url: `http://127.0.0.1:${(server.address() as AddressInfo).port}/` });
    const worker = await page.evaluateHandle(() => new Worker('/worker.js'));
    for (const name of Object.keys(STORE_CONTRACT)) {
      await test.step(name, async () => {
        const outcome = await worker.evaluate((worker, name) => {
          worker.postMessage(name);
          return new Promise((resolve) => (worker.onmessage = ({ data }) => resolve(data)));
        }, name);
        expect.soft(outcome, name).toBe('passed');
      });
    }
  } finally {
    server.close();
  }
});
