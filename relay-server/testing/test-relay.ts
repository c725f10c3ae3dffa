import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pino } from 'pino';
import { onTestFinished } from 'vitest';
import { httpPost } from '../../renderer/infrastructure/relay/http-post';
import { RelayClient } from '../../shared-kernel/relay/relay-client';
import { startRelay } from '../relay';
import { parseCommand } from '../settings';

/** A real relay on loopback, with the tokens `one` and `two`, and a clock that the test can move. */
export async function testRelay(...args: string[]) {
  const data = mkdtempSync(join(tmpdir(), 'ferry-relay-'));
  const clock = { now: Date.now() };
  const start = (port: string, tokens: string) => {
    const command = parseCommand(['--port', port, '--data', data, ...args], { RELAY_TOKENS: tokens });
    if (command.action !== 'serve') throw new Error('Not a command to serve');
    return startRelay(command.settings, { log: pino({ level: 'silent' }), now: () => clock.now, webRoot: data });
  };
  let running: Awaited<ReturnType<typeof start>> | undefined = await start('0', 'one,two');
  const { url } = running;
  const stop = async () => {
    await running?.close();
    running = undefined;
  };
  onTestFinished(async () => {
    await stop();
    rmSync(data, { recursive: true, force: true });
  });
  const client = new RelayClient(url, httpPost());
  async function restart(tokens = 'one,two') {
    await stop();
    running = await start(new URL(url).port, tokens);
    // `fetch` learns that its old connections have closed only by using them.
    for (let tries = 0; tries < 8; tries++) if (await fetch(`${url}/healthz`).catch(() => false)) break;
  }
  return { url, data, clock, stop, restart, client };
}
