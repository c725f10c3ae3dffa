import { build } from 'vite';
import { inCheckout } from '../scripts/lib/locations';
import { expect, test } from './support/fixtures';
import type { impostor as Impostor } from './support/impostor-page';

declare const impostor: typeof Impostor;

test('a peer cannot change or blur the fingerprint that it is known by', async ({ launchBrowser, startServer }) => {
  const lib = { entry: inCheckout('e2e/support/impostor-page.ts'), formats: ['iife' as const], name: 'page' };
  const [server, { page }, [{ output }]] = await Promise.all([
    startServer(),
    launchBrowser(),
    build({ configFile: inCheckout('vite.config.ts'), logLevel: 'silent', build: { write: false, lib } }),
  ]);
  await page.goto(server.url);
  await page.evaluate(output[0].code);

  await test.step('on a link', async () => {
    expect(await page.evaluate(() => impostor.joinRoom('none'))).toBe(true);
    for (const trick of ['further offers', 'two fingerprints'] as const)
      expect.soft(await page.evaluate((one) => impostor.joinRoom(one), trick), trick).toBe(false);
  });
  await test.step('on an extra pipe', async () => {
    for (const role of ['offer', 'answer'] as const) {
      const { seen, real } = await page.evaluate((one) => impostor.redescribePipe(one), role);
      expect.soft(seen, `at the end that made the ${role}`).toEqual([real]);
    }
  });
  await test.step('on a code', async () => {
    const { seen, real } = await page.evaluate(() => impostor.redescribeCode());
    expect(seen).toEqual([real]);
  });
});
