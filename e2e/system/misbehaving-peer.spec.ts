import { readdirSync, readFileSync } from 'node:fs';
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

test('a misbehaving peer changes nothing on disk or in history, and crashes nothing', async ({
  desktop,
  launchBrowser,
  server,
  randomFile,
  scratch,
}) => {
  const [ana, { page }, script] = await Promise.all([desktop('Ana'), launchBrowser(), rogueScript()]);
  await ana.createRoom('Private');
  await ana.send(await randomFile('private.bin', 10 * KiB));
  const [hidden] = query(ana, 'SELECT id, conversationId, uploaderPeerId FROM attachments');
  const invite = await ana.createRoom('Public');
  await ana.send(await randomFile('public.bin', 10 * KiB));
  const [shared] = query(ana, `SELECT id, messageId FROM attachments WHERE name = 'public.bin'`);
  await page.goto(server.url);
  await page.evaluate(script);
  await page.evaluate((link) => rogue.join(link), invite);
  const ownFiles = ana.storedFiles();
  const texts = () =>
    query(ana, 'SELECT record FROM messages ORDER BY key').map(({ record }) => JSON.parse(record).text);

  await test.step('forged and malformed events are refused', async () => {
    await page.evaluate(
      async ({ hidden, shared }) => {
        const good = await rogue.message('altered');
        rogue.push({ ...good, content: good.content.replace('altered', 'changed') });
        rogue.push({ ...good, content: undefined });
        rogue.push(await rogue.message('forged author', [], { author: hidden.uploaderPeerId }));
        rogue.push(await rogue.message('gap', [], { seq: 5 }));
        const elsewhere = await rogue.message('other room', [], { conversationId: hidden.conversationId });
        rogue.push(elsewhere);
        rogue.push(elsewhere, hidden.conversationId);
        for (const field of ['conversationId', 'log', 'nonce', 'author'])
          rogue.push(await rogue.message('path', [], { [field]: '../../x' }));
        for (const field of ['fileId', 'messageId', 'root'])
          rogue.push(await rogue.message('path', [{ name: 'a', [field]: '../../x' }]));
        rogue.push(
          await rogue.message("another's id", [{ name: 'a', fileId: shared.id, messageId: shared.messageId }]),
        );
        rogue.push(await rogue.message('a petabyte', [{ name: 'a', size: 2 ** 50 }]));
        rogue.push(await rogue.message('deep', [{ name: 'a', folder: Array(100_000).fill('a') }]));
        for (const text of ['', '.', '.{', '.null', `.${'['.repeat(50_000)}`, '.{"type":"from-the-future"}'])
          rogue.sendRaw(text);
        for (const type of ['file-request', 'file-cancel', 'file-have', 'file-not-found']) {
          rogue.send({ type, requestId: 1, fileId: '../../ferry.sqlite', want: { pieces: [0, 1] }, held: 0, have: [] });
        }
        for (let id = 0; id < 8; id++) await rogue.chunk(id, 0, rogue.piece().subarray(0, 65_536));
        await rogue.say('honest at last');
      },
      { hidden, shared },
    );
    await expect(ana.message('honest at last')).toBeVisible();
    expect(texts()).toEqual(['', '', 'honest at last']);
    expect(ana.storedFiles()).toEqual(ownFiles);
  });

  await test.step("another room's file gets the answer that an unknown one does", async () => {
    for (const fileId of [hidden.id, 'f'.repeat(32)]) {
      expect(await page.evaluate((id) => rogue.ask(id, 5), fileId)).toEqual({
        type: 'file-not-found',
        requestId: 5,
        fileId,
        have: [],
      });
    }
    expect(await page.evaluate((id) => rogue.ask(id, 6, [0, 2 ** 40]), shared.id)).toMatchObject({
      type: 'file-not-found',
    });
    expect(await page.evaluate(() => rogue.chunksHeard)).toBe(0);
    expect(JSON.stringify(await page.evaluate(() => rogue.heard))).not.toContain(hidden.conversationId);
    await page.evaluate((id) => void rogue.ask(id, 7).catch(() => undefined), shared.id);
    await expect.poll(() => page.evaluate(() => rogue.chunksHeard)).toBe(1);
  });

  const name = '../../../escape.sh/../x';
  const answerWith = (chunks: [offset: number, length: number, value: number][]) =>
    page.evaluate((plan) => {
      rogue.onRequest = async ({ requestId }) => {
        for (const [offset, length, value] of plan)
          await rogue.chunk(requestId, offset * 1024, new Uint8Array(length * 1024).fill(value));
      };
    }, chunks);
  await page.evaluate(
    (name) =>
      rogue.say('a file', [{ name, mimeType: '../../x', folder: ['..', '..'], preview: { width: 1e9, height: 1e9 } }]),
    name,
  );
  const faults = {
    'wrong bytes': [
      [0, 128, 7],
      [128, 128, 8],
    ],
    'wrong order': [
      [128, 128, 7],
      [0, 128, 7],
    ],
    overrun: [
      [0, 128, 7],
      [128, 129, 7],
    ],
  };
  for (const [index, [fault, chunks]] of Object.entries(faults).entries()) {
    await test.step(`${fault}: nothing is kept, and the peer is not asked again`, async () => {
      const requests = () => page.evaluate(() => rogue.heard.filter(({ type }) => type === 'file-request').length);
      await answerWith(chunks);
      await ana.press(index === 0 ? 'Download' : 'Retry', name);
      await expect.poll(requests).toBe(index + 1);
      await page.evaluate((text) => rogue.say(text), `after ${fault}`);
      await expect(ana.message(`after ${fault}`)).toBeVisible();
      await ana.expectStatus(name, 'failed');
      expect(readFileSync(`${storedPath(ana, name)}.part`)).toHaveLength(0);
      expect(await requests()).toBe(index + 1);
    });
  }

  await test.step('pings with no data do not hold a download', async () => {
    await answerWith([]);
    await ana.press('Retry', name);
    await ana.expectStatus(name, 'receiving');
    await ana.expectStatus(name, 'not-found');
    await ana.seesOnline(1);
  });

  await test.step('right bytes under a hostile name go to a path that the receiver made', async () => {
    await answerWith([
      [0, 128, 7],
      [128, 128, 7],
    ]);
    await ana.press('Retry', name);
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
