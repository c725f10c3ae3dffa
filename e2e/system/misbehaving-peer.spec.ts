import { readdirSync } from 'node:fs';
import path from 'node:path';
import { build } from 'vite';
import { inCheckout } from '../../scripts/lib/locations';
import { KiB } from '../support/files';
import { expect, query, storedPath, test } from '../support/people';
import type { Rogue } from '../support/rogue-page';

declare const rogue: Rogue;

async function rogueScript(): Promise<string> {
  const lib = { entry: inCheckout('e2e/support/rogue-page.ts'), formats: ['iife' as const], name: 'page' };
  const [{ output }] = await build({
    configFile: inCheckout('vite.config.ts'),
    logLevel: 'silent',
    build: { write: false, lib },
  });
  return output[0].code;
}

test('a hostile announce and a flood crash nothing, and write nowhere else', async ({
  desktop,
  launchBrowser,
  server,
  randomFile,
  scratch,
}) => {
  const [ana, { page }, script] = await Promise.all([desktop('Ana'), launchBrowser(), rogueScript()]);
  const invite = await ana.createRoom('Public');
  await ana.send(await randomFile('public.bin', 10 * KiB));
  const [shared] = query(ana, `SELECT id FROM attachments WHERE name = 'public.bin'`);
  await page.goto(server.url);
  await page.evaluate(script);
  await page.evaluate((link) => rogue.join(link), invite);
  const ownFiles = ana.storedFiles();
  const texts = () =>
    query(ana, 'SELECT record FROM messages ORDER BY key').map(({ record }) => JSON.parse(record).text);

  const name = '../../../escape.sh/../x';
  await page.evaluate(
    (name) =>
      rogue.say('a file', [{ name, mimeType: '../../x', folder: ['..', '..'], preview: { width: 1e9, height: 1e9 } }]),
    name,
  );

  await test.step('right bytes under a hostile name go to a path that the receiver made', async () => {
    await page.evaluate(() => {
      rogue.onRequest = async ({ requestId }) => {
        for (const at of [0, 2 ** 17]) await rogue.chunk(requestId, at, rogue.piece().subarray(0, 2 ** 17));
      };
    });
    await ana.press('Download', name);
    await ana.expectStatus(name, 'complete');
    expect(path.relative(ana.client.profile, storedPath(ana, name))).toMatch(
      /^server.[0-9a-f]{32}.files.[0-9a-f]{32}$/,
    );
    expect(ana.storedFiles().sort()).toEqual([...ownFiles, storedPath(ana, name)].sort());
    expect(readdirSync(scratch.root, { recursive: true }).filter((entry) => /escape|[\\/]x$/.test(entry))).toEqual([]);
  });

  await test.step('a flood of requests and events leaves the app answering', async () => {
    await page.evaluate(async (fileId) => {
      const forged = { ...(await rogue.message('flood')), signature: '0'.repeat(128) };
      for (let requestId = 100; requestId < 5000; requestId++) {
        rogue.send({ type: 'file-request', requestId, fileId, want: { pieces: [0, 1] }, held: 0 });
        rogue.push(forged);
      }
    }, shared.id);
    await ana.say('Still here');
    await expect.poll(() => page.evaluate(() => JSON.stringify(rogue.heard).includes('Still here'))).toBe(true);
    expect(texts()).not.toContain('flood');
  });
  expect(ana.client.output()).not.toContain('[uncaught]');
});
